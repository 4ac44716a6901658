#pragma once

#include <strata/mesh/box.h>
#include <strata/problem/domain.h>

namespace strata
{
/// The indices of a cell or a point. Those beyond the dimension are 0.
using Site = std::array<int, 3>;

/// A yes or no for each direction, as the bits of a number.
using Directions = unsigned;

/// Cells between planes along the axes, in one to three dimensions. A direction beyond those has one cell of
/// width 1.
///
/// A *row* is all sites that differ only in x, and goes by its first one. A *layer* is all that have the same
/// index in the last direction. Ranks share out layers.
class CartesianGrid
{
public:
  /// With the widths of the cells in each direction.
  CartesianGrid(const Coordinates &origin, const std::vector<std::vector<double>> &cell_widths);

  CartesianGrid refined(unsigned times) const;

  /// Whether all counts are even and at least 4, and the grid that joins each pair.
  bool can_be_halved() const;
  CartesianGrid halved() const;

  int n_cells(const unsigned k) const { return static_cast<int>(widths[k].size()); }

  double length(const unsigned k) const { return planes[k].back() - planes[k].front(); }

  BoundingBox frame() const;

  double volume() const { return length(0) * length(1) * length(2); }

  double centre(const unsigned k, const int i) const { return planes[k][i] + widths[k][i] / 2; }

  bool has_even_widths() const;

  /// The largest width of a cell over the smallest.
  double width_ratio() const;

  /// In one dimension there is a single layer.
  unsigned layer_axis() const { return dimension == 3 ? 2 : 1; }

  Cell cell(const Site &site) const;

  /// The sides are named as those of a box. Periodic ones are no part of the boundary.
  Domain domain(Directions periodic) const;

  unsigned dimension;
  std::array<std::vector<double>, 3> widths, planes;

private:
  Coordinates origin() const;
};

/// Calls visit(row) for each row of a layer, of sites with these counts.
template <typename Visit>
void for_each_row(const Site &counts, const unsigned layer_axis, const int layer, const Visit &visit)
{
  for (int j = 0; j < (layer_axis == 2 ? counts[1] : 1); ++j)
    visit(layer_axis == 2 ? Site{0, j, layer} : Site{0, layer, 0});
}
} // namespace strata
