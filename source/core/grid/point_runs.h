#pragma once

#include "grid/cartesian_grid.h"

#include <strata/base/communicator.h>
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

/// The points that are not in the void, as stretches of rows. A rank has those of its own layers, and then those
/// of the layers beside them.
struct PointRuns
{
  struct Run
  {
    int first, end;
    /// The connected piece that it is in.
    std::uint32_t piece;
  };

  /// It has no rows yet. Each rank's layers go from its first to that of the next.
  PointRuns(const PointLayout &layout, std::vector<int> first_layers, const Communicator &communicator);

  int first_layer() const { return layer_starts[communicator.rank()]; }

  int end_layer() const { return layer_starts[communicator.rank() + 1]; }

  bool owns(const int layer) const { return layer >= first_layer() && layer < end_layer(); }

  /// The position of a row among those that this rank has.
  std::size_t index_of(const Site &row) const
  {
    const int layer = row[layout.layer_axis];
    const int slot =
        owns(layer) ? layer - first_layer() : end_layer() - first_layer() + (layer == beside[0] ? 0 : 1);
    return slot * rows_per_layer + (layout.dimension == 3 ? row[1] : 0);
  }

  /// The runs of a row stand between these two.
  const Run *begin(const Site &row) const { return runs.data() + row_starts[index_of(row)]; }

  const Run *end(const Site &row) const { return runs.data() + row_starts[index_of(row) + 1]; }

  /// Once it has its own rows. Collective.
  void add_layers_beside();

  /// What the owners have for the rows of those layers. They are asked by append(index of a row, list).
  /// Collective.
  template <typename Item, typename Append>
  std::vector<Item> fetch_beside(const Append &append) const
  {
    std::vector<std::vector<Item>> for_rank(communicator.size());
    for (int rank = 0; rank < communicator.size(); ++rank)
      for (const int layer : layers_beside(rank))
        for (std::size_t row = 0; owns(layer) && row < rows_per_layer; ++row)
          append((layer - first_layer()) * rows_per_layer + row, for_rank[rank]);
    return communicator.exchange(for_rank);
  }

  /// The one before a rank's own and the one after, if they are another's. They ascend.
  std::vector<int> layers_beside(int rank) const;

  PointLayout layout;
  Communicator communicator;
  /// With the end of the last rank's.
  std::vector<int> layer_starts;
  std::vector<int> beside;
  std::size_t rows_per_layer;
  std::vector<std::uint32_t> row_starts{0};
  std::vector<Run> runs;
};
} // namespace strata
