#pragma once

#include "fields/reservoir.h"
#include "formats/decks/deck_arrays.h"

namespace strata
{
/// Where the cells of a deck lie: by corner points, or by their sizes and the depth of the top.
class DeckGeometry
{
public:
  /// It adds to the deck's notes and omissions. The sizes of cells that are not active need not make sense.
  DeckGeometry(Deck &deck, const DeckArrays &arrays, const std::vector<bool> &is_active);

  /// Made when they are first needed, which for plain boxes is seldom.
  const CornerPoints &corner_points();

  /// In z, and never negative.
  double thickness(std::size_t cell) const;

  /// As in a FieldFile. Where they differ within a layer, they are the means.
  std::vector<std::vector<double>> widths;
  /// The keywords for which the cells are no boxes in rows.
  std::vector<std::string> irregularities;
  bool has_corner_points;

private:
  void read_corner_points(const std::vector<bool> &is_active);
  void repair_depths(const std::vector<bool> &is_active);
  std::vector<double> read_sizes(unsigned direction, const DeckArrays &arrays) const;
  void take_widths(unsigned direction, std::vector<double> sizes, const std::vector<bool> &is_active);
  void take_tops(const std::vector<double> &tops, const std::vector<bool> &is_active);
  void stack_boxes();

  Deck &deck;
  CornerPoints grid;
  /// Of boxes: the thickness of each, and the room above it, if that differs within a layer.
  std::vector<double> heights, drops;
};

/// The cells that ACTNUM, or the file of GDFILE, leaves active.
std::vector<bool> read_active_cells(const Deck &deck, const DeckArrays &arrays);
} // namespace strata
