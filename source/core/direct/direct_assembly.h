#pragma once

#include "discretization/split_system.h"

// From the arrays of a mesh straight into compressed rows. A rank goes through all cells that touch its nodes and
// fills in its own rows, so no entry is sent. All functions are collective.

#include <strata/discretization/level_meshes.h>

namespace strata
{
/// The unknowns of degree 1, numbered for locality. Unless the ranks share the mesh, a node belongs to the one
/// whose range of cells touches it first.
struct MeshNumbering
{
  /// Collective.
  MeshNumbering(const Mesh &mesh, const BoundaryConditions &boundary, const Communicator &communicator);

  /// The place of a vertex among this rank's unknowns, then its Dirichlet nodes and then its hanging ones, or -1
  /// if it is another's.
  std::ptrdiff_t own_place(const MeshIndex vertex) const { return own_places[vertex]; }

  std::size_t n_places() const { return free->local_size() + fixed->local_size() + own_hanging.size(); }

  /// From sums at those places, the sums at the unknowns and at the Dirichlet nodes. A hanging node's goes to its
  /// parents. Collective.
  std::array<Vector, 2> split_sums(const Mesh &mesh, Vector sums) const;

  /// Of the unknowns, and of the Dirichlet nodes.
  std::shared_ptr<const Partition> free, fixed;
  /// For each vertex that has cells. That of a hanging one is negative.
  std::vector<NodeCode> nodes;
  /// For each vertex, its number among the Dirichlet nodes, or -1.
  std::vector<GlobalIndex> fixed_numbers;
  /// For each vertex, its column in this rank's rows of the matrix, or -1.
  std::vector<int> columns;
  std::vector<int> own_places;
  std::vector<MeshIndex> own_hanging;
  /// Those rows, with no values yet.
  LocalRows pattern;
  std::vector<GlobalIndex> ghosts;
};

/// It uses up the pattern, which is that of the numbering. Data that use u have it from the values at the
/// vertices, unless those are null.
AssembledOperator assemble_directly(const Mesh &mesh, const MeshNumbering &numbering, LocalRows pattern,
                                    const Problem &problem, BilinearForm form, const double *solution = nullptr);

/// The values of this rank's Dirichlet nodes.
Vector dirichlet_values(const Mesh &mesh, const MeshNumbering &numbering, const Problem &problem);

/// Gives the system the sources and the Dirichlet values of a problem. The faces have the places of the numbering.
void assemble_load_directly(const Mesh &mesh, const MeshNumbering &numbering, const BoundaryFaces &faces,
                            const Problem &problem, SplitSystem &system);
} // namespace strata
