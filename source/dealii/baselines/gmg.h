#pragma once

#include <strata/assembled/assembled_discretization.h>

namespace strata
{
enum class LevelOperators
{
  /// Where deal.II has them for degree 1: on quadrilaterals and hexahedra. Elsewhere, matrices.
  matrix_free,
  matrices,
  /// Matrix-free operators lose to matrices if deal.II has no SIMD.
  fastest
};

struct MultigridSettings
{
  LevelOperators operators = LevelOperators::matrix_free;
  /// Of the Chebyshev smoother. If absent, the fastest in the benchmark: 1 matrix-free or on regular cubes, and
  /// else 2.
  std::optional<unsigned> smoothing_degree = {};
};

/// One V-cycle of deal.II's Multigrid, with Chebyshev smoothing.
std::unique_ptr<Preconditioner> make_gmg(const AssembledDiscretization &discretization,
                                         const CoarseSolver &coarse_solver, const MultigridSettings &settings);

/// The same with the matrices of a hierarchy of MatrixLevels. On a locally refined mesh it smooths locally, as
/// step-50 does, and a degree above 1 is coarsened to 1 first, as in step-75.
std::unique_ptr<Preconditioner> make_gmg(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                         const MultigridSettings &settings);
} // namespace strata
