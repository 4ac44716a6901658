#pragma once

#include <strata/algebra/coarse_solver.h>

#include <memory>

namespace strata
{
enum class AmgSmoother
{
  chebyshev,
  gauss_seidel
};

struct AmgSettings
{
  AmgSmoother smoother = AmgSmoother::chebyshev;
  /// The degree of the polynomial, or the number of symmetric sweeps.
  unsigned sweeps = 1;
  /// a_ij is a strong connection if |a_ij| > threshold sqrt(a_ii a_jj).
  double aggregation_threshold = 0.02;
  bool has_higher_order_elements = false;
  /// So many consecutive unknowns are one node.
  unsigned block_size = 1;
  /// The vectors of low energy, if they are not the constants.
  std::vector<Vector> near_null_space = {};
};

/// One V-cycle of Trilinos ML's smoothed aggregation, through deal.II's PreconditionAMG.
/// A singular matrix has the constants as its kernel.
std::unique_ptr<Preconditioner> make_amg(SparseMatrixPtr matrix, bool is_singular, const AmgSettings &settings);

/// If the solver's method is amg, ML becomes that. Without MPI it cannot run, and the solver stays as it is.
CoarseSolver with_ml(CoarseSolver solver);
} // namespace strata
