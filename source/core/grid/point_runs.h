#pragma once

#include "grid/cartesian_grid.h"

#include <strata/discretization/scheme.h>

namespace strata
{
/// The *points* of a grid are where a scheme may have unknowns: the nodes for elements, and the centres of the
/// cells for two-point fluxes. In a periodic direction the last node is the first, and is not counted again.
struct PointLayout
{
  PointLayout(const CartesianGrid &grid, const Scheme scheme, const Directions periodic)
      : dimension(grid.dimension),
        layer_axis(grid.layer_axis()),
        has_nodes(scheme == Scheme::elements),
        periodic(periodic)
  {
    for (unsigned k = 0; k < 3; ++k)
    {
      n_cells[k] = grid.n_cells(k);
      n_points[k] = n_cells[k] + (has_nodes && k < dimension && !contains(periodic, k) ? 1 : 0);
    }
  }

  int n_layers() const { return n_points[layer_axis]; }

  std::size_t row_number(const Site &site) const { return site[1] + std::size_t{1} * n_points[1] * site[2]; }

  template <typename Visit>
  void for_each_row(const int layer, const Visit &visit) const
  {
    strata::for_each_row(n_points, layer_axis, layer, visit);
  }

  /// An index just outside the counts as one inside, or -1 if the direction is not periodic.
  int wrapped(const Site &counts, const unsigned k, const int index) const
  {
    return index >= 0 && index < counts[k] ? index : contains(periodic, k) ? (index + counts[k]) % counts[k] : -1;
  }

  Point position(const CartesianGrid &grid, const Site &site) const
  {
    Point point{};
    for (unsigned k = 0; k < dimension; ++k)
      point[k] = has_nodes ? grid.planes[k][site[k]] : grid.centre(k, site[k]);
    return point;
  }

  unsigned dimension, layer_axis;
  bool has_nodes;
  Directions periodic;
  Site n_cells{}, n_points{};
};

/// The points that are not in the void, as stretches of rows. That takes far less than a number for each point, so
/// every rank has all of them.
struct PointRuns
{
  struct Run
  {
    int first, end;
    /// The connected piece that it is in.
    std::uint32_t piece;
  };

  /// The runs of a row stand between these two.
  const Run *begin(const std::size_t row) const { return runs.data() + row_starts[row]; }

  const Run *end(const std::size_t row) const { return runs.data() + row_starts[row + 1]; }

  PointLayout layout;
  std::vector<std::uint32_t> row_starts{0};
  std::vector<Run> runs = {};
};
} // namespace strata
