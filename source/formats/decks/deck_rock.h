#pragma once

#include "formats/decks/deck_geometry.h"

namespace strata
{
/// What PINCH says. Layers without any thickness never seal, with or without it.
struct PinchRule
{
  explicit PinchRule(const Deck &deck);

  /// The flow passes inactive cells up to this thickness together, and empty room up to that.
  double thickness = 0, gap = 0;
  /// Whether it passes those that MINPV has removed, however thick they are.
  bool passes_removed = false;
  /// Whether the cells in between add their resistance, and whether the least of their MULTZ holds.
  bool counts_resistance = false, takes_least_multiplier = false;
};

/// The cells of a deck: which are active, and how they and their faces conduct.
class DeckRock
{
public:
  explicit DeckRock(Deck &deck);

  const DeckArrays arrays;
  /// Without those that have no pores, too few, or no thickness.
  std::vector<bool> is_active;
  DeckGeometry geometry;
  const PinchRule pinch;
  /// By MINPV.
  std::vector<bool> is_removed;
  /// As in a Reservoir, but with what the deck has in inactive cells.
  std::array<std::vector<double>, 3> permeability;
  std::vector<double> net_to_gross;
  std::vector<std::uint8_t> is_pinched_out;
  std::array<std::vector<double>, 6> multipliers;
  /// The keywords that have set those.
  std::vector<std::string> multiplying_keywords;

private:
  void drop_cells_without_pores(const DeckArrays *edits);
  std::vector<double> pore_shares(const DeckArrays *edits) const;
  void read_permeability();
  void read_multipliers(const DeckArrays *edits);
  void apply_faults();
  void check_values(const std::string &name, std::vector<double> &values, double where_inactive) const;

  Deck &deck;
};

/// Those of the deck that add links, or change them other than by a factor on a cell's face.
std::vector<std::string> linking_keywords(const Deck &deck);

/// All two-point conductances between active cells, as Eclipse's manual defines them. README.md has the
/// formulas.
std::vector<CellLink> find_links(Deck &deck, DeckRock &rock);
} // namespace strata
