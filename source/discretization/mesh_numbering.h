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
