#pragma once

#include <strata/algebra/iteration.h>
#include <strata/base/lazy.h>
#include <strata/discretization/singular_problem.h>

#include <optional>
#include <string>

namespace strata
{
/// Its residuals are those of the system as it was given, and `converged` also vouches for the error.
struct CheckedSolution : IterationResult
{
  /// Why it has not converged.
  std::string cause = {};
  /// The further iterations that only confirmed a solution which had met the tolerance. They are not in the
  /// history.
  unsigned check_iterations = 0;
  /// If a constant was taken out: that, and the solution less it, with the digits that adding it loses.
  double offset = 0;
  Vector deviation = {};
};

/// Solves a system so that a converged solution is right. doc/accuracy.md explains the steps.
///
/// A small |b - Ax| / |b| does not show that. A few large rows or a large constant in the boundary data can make
/// up all of |b|, and with large jumps the rounding of A alone can change the solution entirely. So the residual
/// is also held against the smallest eigenvalue of A, which bounds the error. Where rounding is in the way of
/// that, the solution is corrected with residuals in difference form until the corrections are small.
class CheckedSystem
{
public:
  /// conjugate_gradients(), or another iteration from zero.
  using Iteration = std::function<IterationResult(const Matrix &, const Preconditioner &, const Vector &,
                                                  const IterationControl &)>;

  /// The system must outlive it. If it is singular, its kernel is the constants. All functions are collective.
  CheckedSystem(const LinearSystem &system, bool is_singular);

  /// Null unless the system is singular.
  const ConstantKernel *kernel() const { return constants ? &*constants : nullptr; }

  /// A, in difference form if the rounding of its entries would show in its small eigenvalues.
  const Matrix &accurate_matrix() const;

  CheckedSolution solve(const Preconditioner &preconditioner, const IterationControl &control,
                        const Iteration &iteration = conjugate_gradients) const;

  /// With an energy that has not suffered from cancellation.
  SolutionSummary summarize(const CheckedSolution &solution) const;

private:
  class Solve;

  /// b, or what is left of it if the system is singular.
  const Vector &given_rhs() const { return constants ? own_rhs : system.rhs(); }

  /// For y = x - offset.
  const Vector &rhs() const { return constants || offset != 0 ? own_rhs : system.rhs(); }

  void choose_offset();

  /// How much the solution varies. Errors count relative to this.
  double variation(const Vector &y, double tolerance) const;

  /// About the least that a function with this variation has.
  double least_energy(double variation) const;

  const LinearSystem &system;
  SystemScales scales;
  double largest_diagonal;
  Lazy<DifferenceForm> differences;
  Lazy<Matrix> difference_matrix;
  std::optional<ConstantKernel> constants;
  /// The constant that is taken out of the solution.
  double offset = 0;
  Vector own_rhs;
};
} // namespace strata
