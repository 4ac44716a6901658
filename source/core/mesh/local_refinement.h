#pragma once

#include "mesh/lineage.h"

#include <strata/algebra/vector.h>

// Adaptive meshes. Each rank holds the whole mesh and refines it alike, so nothing here communicates. Children
// take the place of their parent in the order of the cells. Equal ranges of that order are therefore compact and
// balanced shares for the ranks, whatever has been refined.

namespace strata
{
/// No cell goes beyond this level. Its volume would come near the end of double precision.
constexpr unsigned deepest_level = 100;

/// A whole mesh after so many uniform refinements, with a lineage from which to go on.
Mesh start_adaptive_mesh(const Mesh &coarse, unsigned refinements);

/// Bisects each marked simplex so many times, and others as far as it takes to leave no hanging node. With as many
/// times as there are dimensions, a cell becomes half as wide.
Mesh bisect(const Mesh &mesh, const std::vector<bool> &is_marked, unsigned times);

/// Where a cell of a bisected mesh lies in the reference cell of its earlier one.
Cell place_in_earlier_cell(const Mesh &mesh, std::size_t cell);

/// Halves each marked cube in all directions, and others as far as it takes for cells that touch to differ by at
/// most one level. The cubes must be straight.
Mesh split_cubes(const Mesh &mesh, std::vector<bool> is_marked);

/// For each vertex, the cells that have it.
struct CellsAtVertices
{
  explicit CellsAtVertices(const Mesh &mesh);

  VertexTree::Vertices operator[](const MeshIndex vertex) const
  {
    return {cells.data() + starts[vertex], cells.data() + starts[vertex + 1]};
  }

private:
  Buffer<MeshIndex> cells;
  Buffer<std::size_t> starts;
};
} // namespace strata
