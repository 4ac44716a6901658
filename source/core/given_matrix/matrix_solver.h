#pragma once

#include "aggregation/kept_aggregation.h"
#include "given_matrix/given_levels.h"
#include "given_matrix/matrix_system.h"

#include <strata/solver.h>

#include <boost/core/noncopyable.hpp>

namespace strata
{
/// One rank's part of the checked solve with a matrix from memory. All functions are collective, and throw an
/// InputError for a matrix or a load that has no solution.
class MatrixSolver : boost::noncopyable
{
public:
  /// Without levels of the user's own, it aggregates.
  MatrixSolver(GivenMatrix matrix, NearNullSpace near_null_space, std::shared_ptr<const GivenLevels> levels);

  /// For a new matrix with the unknowns of that solver, whose levels it keeps if they are still good.
  MatrixSolver(GivenMatrix matrix, const MatrixSolver &before);

  const GivenMatrix &given() const { return *survey.given; }

  /// It starts from x, or from zero if that is empty. The tolerance is relative to the b that is given.
  SolveResult solve(Vector b, Vector &x, IterationControl control);

  /// B r. With held rows that is not symmetric, as the matrix is not.
  Vector precondition(Vector residual) const;

  Spectrum spectrum(const LanczosControl &control) const;

private:
  void set_up(FloatingRows floating);
  std::unique_ptr<Preconditioner> make_method(const MatrixSystem &of, KeptAggregation &kept,
                                              Precision precision) const;

  LoosePieces survey;
  KeptAggregation aggregation;
  std::shared_ptr<const GivenLevels> levels;
  FloatingPieces floating_pieces;
  std::unique_ptr<MatrixSystem> system;
  std::shared_ptr<const Preconditioner> method;
  /// It is made by the first solve, and again after one that has thrown.
  std::unique_ptr<Solver> solver;
};
} // namespace strata
