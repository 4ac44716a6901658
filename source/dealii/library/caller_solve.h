#pragma once

#include "dealii/library/state.h"

#include <strata/algebra/iteration.h>

#include <deal.II/lac/solver_control.h>

namespace strata
{
/// strata's conjugate gradients on all DoFs of a caller, under a SolverControl.
///
/// The DoFs that are no unknowns have a row to themselves, and are solved for at once. The others go in *passes*.
/// Each solves for a correction from the true residual, which is what the control sees at its end.
class CallerSolve
{
public:
  /// The ties are those of ReducedSystem, or null.
  CallerSolve(PreconditionState::Pointer state, SparseMatrixPtr ties)
      : state(std::move(state)), ties(std::move(ties))
  {
  }

  const PreconditionState &set_up() const { return *state; }

  /// Both have a value for each of this rank's DoFs. Returns whether the control is content. Collective.
  bool solve(dealii::SolverControl &control, double *solution, const double *rhs);

private:
  struct Progress;

  /// Finds the right-hand side of the unknowns, and the residuals.
  void begin(const double *solution, const double *rhs, Progress &progress) const;

  /// Returns false if CG breaks down.
  bool run_pass(dealii::SolverControl &control, Progress &progress);

  PreconditionState::Pointer state;
  SparseMatrixPtr ties;
  std::optional<ConjugateGradients> cg;
};
} // namespace strata
