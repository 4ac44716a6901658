#pragma once

#include "discretization/singular_problem.h"

#include <strata/base/lazy.h>
#include <strata/solver.h>

namespace strata
{
struct CheckedSolution
{
  SolveResult result;
  Vector solution;
  /// If a constant was taken out: that, and the solution less it, with the digits that adding it loses.
  double offset = 0;
  Vector deviation = {};
};

/// Solves a system so that a converged solution is right. README.md explains the steps.
///
/// A small |b - Ax| / |b| does not show that. A few large rows or a large constant in the boundary data can make
/// up all of |b|, and with large jumps the rounding of A alone can change the solution entirely. So the residual
/// is also held against the smallest eigenvalue of A, which bounds the error. Where rounding is in the way of
/// that, the solution is corrected with residuals in difference form until the corrections are small.
class CheckedSystem
{
public:
  /// conjugate_gradients(), or another iteration.
  using Iteration = std::function<IterationResult(const Matrix &, const Preconditioner &, const Vector &,
                                                  const IterationControl &)>;

  /// For one load of a system. Both must outlive it. The kernel is null unless that is singular. All functions
  /// are collective.
  CheckedSystem(const LinearSystem &system, const Load &load, const ConstantKernel *kernel,
                double largest_diagonal);

  /// A, in difference form if the rounding of its entries would show in its small eigenvalues.
  const Matrix &accurate_matrix() const;

  /// Of the control's two starts it takes the spare one.
  CheckedSolution solve(const Preconditioner &preconditioner, const IterationControl &control,
                        const Iteration &iteration) const;

  /// b, or what is left of it if the system is singular.
  const Vector &given_rhs() const { return kernel != nullptr ? own_rhs : *load.rhs; }

  /// Whether rounding is far from mattering, so that CG's own estimate of its error may end a solve.
  bool is_benign() const;

  /// The condition number over that of the Laplacian on a regular mesh, and at least 1. It bounds how much of the
  /// error jumps and thin cells can hide from that estimate.
  double hardness() const;

private:
  class Solve;

  /// For y = x - offset.
  const Vector &rhs() const { return kernel != nullptr || offset != 0 ? own_rhs : *load.rhs; }

  void choose_offset();
  void choose_offset_of_films();

  /// How much the solution varies. Errors count relative to this.
  double variation(const Vector &y, double tolerance) const;

  /// About the least that a function with this variation has.
  double least_energy(double variation) const;

  const LinearSystem &system;
  const Load &load;
  const SystemScales &scales;
  double largest_diagonal;
  Lazy<Matrix> difference_matrix;
  const ConstantKernel *kernel;
  /// The constant that is taken out of the solution.
  double offset = 0;
  Vector own_rhs;
};
} // namespace strata
