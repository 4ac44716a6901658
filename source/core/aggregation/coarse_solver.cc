// It stands here because a level that is too large to factorize gets levels of its own, by aggregation.

#include <strata/algebra/coarse_solver.h>

#include "aggregation/aggregation_cycle.h"
#include "algebra/cholesky.h"

#include <strata/algebra/iteration.h>
#include <strata/base/errors.h>

#include <cmath>

namespace strata
{
namespace
{
/// Null if the factorization would take more than this many operations.
std::unique_ptr<Operator> cheap_factorization(const SparseMatrix &matrix, const bool is_singular,
                                              const double most_operations)
{
  // A 2D mesh takes about 30 n^(3/2) of them. Beyond that it is not worth ordering the matrix to see.
  if (30 * std::pow(matrix.space().n_unknowns(), 1.5) > most_operations)
    return nullptr;
  auto cholesky = std::make_unique<Cholesky>(matrix, is_singular);
  if (cholesky->floating_point_operations() > most_operations)
    return nullptr;
  cholesky->factorize();
  return cholesky;
}

std::unique_ptr<Preconditioner> own_amg(const SparseMatrixPtr &matrix, const bool is_singular)
{
  GraphSettings settings;
  settings.is_singular = is_singular;
  return make_aggregation_cycle(matrix, settings, {});
}
} // namespace

std::unique_ptr<Operator> CoarseSolver::invert(const SparseMatrixPtr &matrix) const
{
  const auto tell = [&](const std::string &name)
  {
    if (used)
      *used = name;
  };
  if (memory)
  {
    CoarseSolver forgetful = *this;
    forgetful.memory = nullptr;
    forgetful.used = std::make_shared<std::string>();
    if (memory->matrix != matrix)
      *memory = {matrix, forgetful.invert(matrix), *forgetful.used};
    tell(memory->used);
    return std::make_unique<FunctionOperator>([inverse = memory->inverse](const Vector &x, Vector &result)
                                              { inverse->apply(x, result); });
  }
  tell("direct");
  if (method == CoarseMethod::direct)
  {
    auto cholesky = std::make_unique<Cholesky>(*matrix, is_singular);
    cholesky->factorize();
    return cholesky;
  }
  if (auto direct =
          method == CoarseMethod::automatic ? cheap_factorization(*matrix, is_singular, most_operations) : nullptr)
    return direct;
  tell(amg_name);
  return amg ? amg(matrix, is_singular) : own_amg(matrix, is_singular);
}

std::shared_ptr<const Operator> accurate_inverse(const SparseMatrixPtr &matrix)
{
  if (matrix->space().n_unknowns() == 0)
    return matrix;
  // An analysis solves hundreds of times, which pays for a long factorization.
  if (auto direct = cheap_factorization(*matrix, false, 4e10))
    return direct;
  const std::shared_ptr<const Preconditioner> amg = own_amg(matrix, false);
  return std::make_shared<FunctionOperator>(
      [matrix, amg](const Vector &rhs, Vector &solution)
      {
        IterationResult result = conjugate_gradients(*matrix, *amg, rhs, {1e-10});
        if (!result.converged)
          throw RunError("a solve inside the analysis did not converge.");
        solution = std::move(result.solution);
      });
}
} // namespace strata
