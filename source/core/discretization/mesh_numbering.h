#pragma once

#include <strata/discretization/level_meshes.h>

namespace strata
{
/// The unknowns of degree 1 on a mesh that every rank has, numbered for locality and shared out among the ranks.
struct MeshNumbering
{
  /// The ranges of the cells of a refined mesh are compact and need no METIS. Collective.
  MeshNumbering(const Mesh &mesh, const BoundaryConditions &boundary, bool is_refined,
                const Communicator &communicator);

  /// The place of a vertex among this rank's unknowns and then its Dirichlet nodes, or -1 if it is another's.
  std::ptrdiff_t own_place(const MeshIndex vertex) const
  {
    if (free->owns(nodes[vertex]))
      return nodes[vertex] - free->first();
    return nodes[vertex] < 0 && fixed->owns(fixed_numbers[vertex])
               ? static_cast<std::ptrdiff_t>(free->local_size()) + fixed_numbers[vertex] - fixed->first()
               : -1;
  }

  /// Of the unknowns, and of the Dirichlet nodes.
  std::shared_ptr<const Partition> free, fixed;
  /// For each vertex.
  std::vector<NodeCode> nodes;
  /// For each vertex, its number among the Dirichlet nodes, or -1.
  std::vector<GlobalIndex> fixed_numbers;
  /// This rank's rows of the matrix, with global columns and no values yet.
  LocalRows pattern;
};
} // namespace strata
