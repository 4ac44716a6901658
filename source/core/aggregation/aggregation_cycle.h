#pragma once

#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
/// The settings for the fastest cycle, from those that describe the matrix.
GraphSettings for_gauss_seidel(GraphSettings settings, const SparseMatrix &matrix);

/// For the last of the levels from aggregation. Where coarsening has stalled on a level that is too large to
/// factorize, aggregation cannot help either, and the automatic choice is a symmetric Gauss-Seidel sweep.
CoarseSolver for_last_level(CoarseSolver solver);

/// One V-cycle with Gauss-Seidel on the levels of a matrix: strata's own algebraic multigrid. Collective.
std::unique_ptr<Preconditioner> make_aggregation_cycle(const SparseMatrixPtr &matrix,
                                                       const GraphSettings &settings,
                                                       const PrecisionPolicy &policy);

/// The coarse solver of a hierarchy whose finest level has this many unknowns. Its automatic choice is direct
/// while that costs less than the rest of the solve, and that cycle beyond.
CoarseSolver balanced_coarse_solver(CoarseMethod method, const GraphSettings &settings, std::uint64_t n_finest,
                                    const PrecisionPolicy &policy);
} // namespace strata
