#pragma once

#include <strata/algebra/operator.h>

#include <functional>
#include <vector>

namespace strata
{
struct IterationControl
{
  /// On |b - Ax| / |b|.
  double tolerance = 1e-8;
  unsigned maximum_iterations = 10000;
  /// Told the number and the relative residual of each iteration.
  std::function<void(unsigned, double)> observer = {};
};

struct IterationResult
{
  Vector solution;
  /// |b - Ax| / |b|, computed anew from the solution.
  double residual = 0;
  /// The residual meets the tolerance, or is at the rounding floor.
  bool converged = false;
  /// The residual misses the tolerance, but is no larger than the rounding errors in computing it.
  bool at_rounding_floor = false;
  /// CG met a direction p with p'Ap <= 0.
  bool is_indefinite = false;
  /// The iteration's own relative residuals, from the start on.
  std::vector<double> residual_history;

  unsigned iterations() const { return residual_history.size() - 1; }
};

/// Preconditioned conjugate gradients from x = 0 (Hestenes and Stiefel, 1952).
IterationResult conjugate_gradients(const Matrix &matrix, const Preconditioner &preconditioner, const Vector &rhs,
                                    const IterationControl &control);

/// x += step B (b - Ax), from x = 0.
IterationResult richardson(const Matrix &matrix, const Operator &preconditioner, const Vector &rhs, double step,
                           const IterationControl &control);

/// The mean factor by which the residual fell per iteration, over the second half of a history, where the slowest
/// modes are all that is left.
double observed_contraction(const std::vector<double> &residual_history);
} // namespace strata
