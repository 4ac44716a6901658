#pragma once

#include "dealii/assembled/derived_levels.h"
#include "multilevel/level_nodes.h"

namespace strata
{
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
