#pragma once

#include "formats/decks/deck.h"

#include <opm/input/eclipse/EclipseState/Grid/EclipseGrid.hpp>
#include <opm/input/eclipse/EclipseState/Grid/FieldPropsManager.hpp>

namespace strata
{
/// Some of the arrays of a deck that have a value for each cell, after all its edits. OPM's FieldPropsManager
/// applies those, to a deck of their own that has only what bears on these arrays, and no units.
///
/// That manager does not know some arrays, such as DZ, or cannot edit them by region. They go by the names of
/// thermal ones there.
class DeckArrays
{
public:
  using Values = std::map<std::string, std::vector<double>>;

  /// The lists have the arrays that are taken from before the section EDIT, and from that. The region arrays are
  /// always there. Some arrays may be given values to start from.
  DeckArrays(const Deck &deck, const std::string &of_grid, const std::string &of_edit, const Values &initial = {});

  /// NaN where the deck gives no value, and empty if it gives none.
  std::vector<double> operator[](const std::string &name) const;

  const Opm::FieldPropsManager &manager() const { return *properties; }

private:
  /// The name that each array has in the manager.
  std::map<std::string, std::string> names;
  Opm::EclipseGrid grid;
  std::unique_ptr<Opm::FieldPropsManager> properties;
};

/// "MULTNUM" for "M", and so on.
std::string region_array(const std::string &letter);
} // namespace strata
