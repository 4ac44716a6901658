#pragma once

#include <strata/discretization/cell_means.h>
#include <strata/discretization/discretization.h>
#include <strata/multilevel/matrix_level.h>

namespace strata
{
/// What the finest of some LevelMeshes hands down to the others.
struct FinestLevelData
{
  Lazy<SparseMatrix> stiffness;
  Lazy<SparseMatrix> mass;
  Lazy<CellMeans> means;
};

/// One level for each of the meshes, coarsest first, with Galerkin matrices. h_0 is the mesh size of level 0.
std::vector<std::shared_ptr<const MatrixLevel>>
make_galerkin_levels(const std::shared_ptr<const LevelMeshes> &meshes, double h_0, const FinestLevelData &finest);

/// The same if the finest of the meshes is the one that the problem is discretized on, with this stiffness matrix.
std::vector<std::shared_ptr<const MatrixLevel>>
make_problem_levels(const std::shared_ptr<const LevelMeshes> &meshes, const DiscretizationInput &input,
                    const Lazy<SparseMatrix> &stiffness);

/// The scale of a level that is refined this often.
LevelScale level_scale(unsigned dimension, unsigned level, double h_0);
} // namespace strata
