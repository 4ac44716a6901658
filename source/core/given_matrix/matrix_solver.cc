#include "given_matrix/matrix_solver.h"

#include "base/ranges.h"

#include <strata/base/errors.h>

namespace strata
{
namespace
{
LoosePieces survey_of(GivenMatrix matrix)
{
  const auto shared = std::make_shared<const GivenMatrix>(std::move(matrix));
  return {shared, row_sums_of(shared->matrix())};
}

GraphSettings cycle_settings(NearNullSpace near_null_space)
{
  GraphSettings settings;
  settings.is_for_gauss_seidel = true;
  settings.near_null_space = std::move(near_null_space);
  return settings;
}
} // namespace

MatrixSolver::MatrixSolver(GivenMatrix matrix, NearNullSpace near_null_space,
                           std::shared_ptr<const GivenLevels> levels)
    : survey(survey_of(std::move(matrix))),
      aggregation(cycle_settings(std::move(near_null_space))),
      levels(std::move(levels))
{
  set_up(survey.under({}));
}

MatrixSolver::MatrixSolver(GivenMatrix matrix, const MatrixSolver &before)
    : survey(survey_of(std::move(matrix))), aggregation(before.aggregation), levels(before.levels)
{
  set_up(survey.under({}));
}

void MatrixSolver::set_up(FloatingRows floating)
{
  auto next = std::make_unique<MatrixSystem>(survey, floating, NearNullSpace());
  // The vectors of a near null space are the kernel of a body that nothing holds.
  aggregation.settings.may_have_kernel =
      next->floating_pieces().count > 0 || !aggregation.settings.near_null_space.vectors.empty();
  method = make_method(*next, aggregation, Precision::automatic);
  solver = nullptr;
  system = std::move(next);
  floating_pieces = std::move(floating.pieces);
}

std::unique_ptr<Preconditioner> MatrixSolver::make_method(const MatrixSystem &of, KeptAggregation &kept,
                                                          const Precision precision) const
{
  return levels ? levels->make_method(of)
                : kept.make_method(kept.coarsen(of.sparse_matrix(), of.is_singular()), precision);
}

SolveResult MatrixSolver::solve(Vector b, Vector &x, IterationControl control)
{
  const SparseMatrix &matrix = given().matrix();
  const Partition &space = matrix.space();
  std::vector<Vector> loads;
  Vector &load = loads.emplace_back(std::move(b));
  double share = 1;
  if (given().held_columns)
  {
    const double norm = space.norm(load);
    given().move_held_columns(load);
    share = norm > 0 ? space.norm(load) / norm : 1;
    control.tolerance /= std::max(share, 1.0);
  }
  if (FloatingRows floating = survey.under(loads);
      space.communicator().any(floating.pieces.of_unknown != floating_pieces.of_unknown))
    set_up(std::move(floating));
  system->loads = std::move(loads);

  std::unique_ptr<Solver> own =
      space.communicator().any(!solver) ? std::make_unique<Solver>(*system, method) : std::move(solver);
  solver = nullptr;
  own->set_control(control);
  SolveResult result = own->solve(x);
  solver = std::move(own);
  if (result.is_indefinite && !result.converged)
    throw NotPositiveDefinite("CG found a direction with no positive energy.");
  if (given().held_columns)
  {
    // With their exact values, the other rows have the residuals that they have in the user's matrix.
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = matrix.row(i).length == 1 ? system->rhs()[i] / matrix.diagonal_entries()[i] : x[i];
    Vector residual;
    const double norm = matrix.find_residual(system->rhs(), x, residual);
    result.residual = norm > 0 ? share * norm / space.norm(system->rhs()) : 0;
  }
  return result;
}

Vector MatrixSolver::precondition(Vector residual) const
{
  given().move_held_columns(residual);
  Vector result(residual.size());
  method->apply(residual, result);
  return result;
}

Spectrum MatrixSolver::spectrum(const LanczosControl &control) const
{
  KeptAggregation copy = aggregation;
  return Solver(*system, levels ? method : make_method(*system, copy, Precision::always_double)).spectrum(control);
}
} // namespace strata
