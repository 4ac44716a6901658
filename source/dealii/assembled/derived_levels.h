#pragma once

#include "dealii/assembled/vertex_space.h"
#include "multilevel/level_nodes.h"

#include <strata/mesh/cell.h>
#include <strata/mesh/parts.h>

namespace strata
{
/// A system over the free DoFs of a DoFHandler, which must outlive all levels that are still to compute something.
template <int dim>
struct DofSystem
{
  const dealii::DoFHandler<dim> &dof_handler;
  const Selection &free_dofs;
  SparseMatrixPtr matrix;
};

/// omega on a cell of this material.
using CellWeight = std::function<double(const Cell &, Label)>;

/// The local levels of a mesh of cubes or of simplices, below a level for the degree if that is above 1.
/// Collective.
template <int dim>
std::unique_ptr<Hierarchy> derive_hierarchy(const DofSystem<dim> &system,
                                            const dealii::AffineConstraints<double> &constraints,
                                            unsigned coarsest_level, const CellWeight &omega);

/// For Lagrange elements of a degree above 1, on cubes or simplices. Collective.
template <int dim>
DegreeLevel make_degree_level(const DofSystem<dim> &system, const VertexValues &values);

/// What derive_hierarchy() reads off a mesh. It serves for further matrices, also when the mesh is gone.
struct MeshLevels
{
  /// Null if the matrix couples nodes that share no level. Collective.
  std::unique_ptr<Hierarchy> hierarchy_for(const SparseMatrixPtr &matrix) const;

  LocalLevels local;
  /// Of degree 1 in a higher degree, or null.
  SparseMatrixPtr embedding;
  /// That of the first matrix, for the caller to take.
  std::unique_ptr<Hierarchy> hierarchy;
};

/// With remembered patterns, further hierarchies are made faster.
template <int dim>
MeshLevels find_mesh_levels(const DofSystem<dim> &system, const dealii::AffineConstraints<double> &constraints,
                            unsigned coarsest_level, const CellWeight &omega, bool remembers_patterns);
} // namespace strata
