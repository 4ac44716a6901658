#pragma once

#include "mesh/lineage.h"

namespace strata
{
/// Turns integrals against the basis functions of a cell's vertices into those for its cell nodes. That changes
/// nothing unless one of them hangs.
class HangingCorners
{
public:
  HangingCorners(const Mesh &mesh, const std::size_t cell) : n(mesh.type.n_vertices())
  {
    for (unsigned v = 0; has_hanging_nodes(mesh) && v < n; ++v)
      hanging |= mesh.lineage->cell_nodes[cell * n + v] != mesh.vertex_of(cell, v) ? 1U << v : 0;
    child = hanging != 0 ? child_number(mesh, cell) : 0;
  }

  explicit operator bool() const { return hanging != 0; }

  /// For a value at each vertex, a stride apart.
  void condense(double *values, const std::size_t stride = 1) const
  {
    // The vertex so many steps from the parent's corner is the mean of the nodes that some of those steps reach.
    for (unsigned steps = 1; steps < n; ++steps)
      if (contains(hanging, child ^ steps))
      {
        const double share = values[(child ^ steps) * stride] /= 1U << count(steps);
        for (unsigned fewer = 0; fewer < steps; ++fewer)
          values[(child ^ fewer) * stride] += (fewer & ~steps) == 0 ? share : 0;
      }
  }

  void condense_matrix(double *entries) const
  {
    for (std::size_t row = 0; hanging != 0 && row < n; ++row)
      condense(entries + row * n);
    for (std::size_t column = 0; hanging != 0 && column < n; ++column)
      condense(entries + column, n);
  }

private:
  unsigned n, child;
  VertexSet hanging = 0;
};
} // namespace strata
