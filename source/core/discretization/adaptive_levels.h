#pragma once

#include "multilevel/level_nodes.h"

#include <strata/discretization/level_meshes.h>
#include <strata/problem/coefficients.h>

namespace strata
{
/// The local levels of a mesh that has a lineage. The list has the node at each vertex, and the matrix is that of
/// degree 1. They refer to the mesh, the list and the coefficients. Collective.
LocalLevels find_adaptive_levels(const Mesh &mesh, const std::vector<NodeCode> &nodes,
                                 const SparseMatrixPtr &stiffness, const Coefficients &coefficients,
                                 unsigned coarsest);
} // namespace strata
