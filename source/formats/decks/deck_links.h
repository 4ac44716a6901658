#pragma once

#include "formats/decks/deck_rock.h"

namespace strata
{
/// Those of the deck that add links, or change them other than by a factor on a cell's face.
std::vector<std::string> linking_keywords(const Deck &deck);

/// All two-point conductances between active cells, as Eclipse's manual defines them. doc/decks.md has the
/// formulas.
std::vector<CellLink> find_links(Deck &deck, DeckRock &rock);
} // namespace strata
