#include "aggregation/sa_bpx.h"

#include <strata/algebra/chebyshev.h>
#include <strata/algebra/lanczos.h>
#include <strata/multilevel/level_rules.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
/// Lanczos approaches the largest eigenvalue of G^-1 A from below, and is within a few percent after these steps.
double estimate_bound(const SparseMatrix &stiffness, const SparseMatrix &gram, const bool is_gram_diagonal)
{
  constexpr double margin = 1.1;
  const Vector diagonal = gram.diagonal();
  LanczosControl control;
  control.maximum_steps = 15;
  control.diagonal = &diagonal;
  const std::unique_ptr<Operator> inverse = is_gram_diagonal
                                                ? std::make_unique<DiagonalPreconditioner>(reciprocal(diagonal))
                                                : polynomial_inverse(gram, 0.02);
  return margin * extreme_eigenvalues(stiffness.space(), stiffness, *inverse, control).largest;
}
} // namespace

std::vector<double> spectral_bounds(const AggregationLevels &levels)
{
  const std::size_t finest = levels.levels.size() - 1;
  std::vector<double> sigma(finest + 1);
  double finer_bound = HUGE_VAL;
  for (std::size_t k = finest + 1; k-- > 0; finer_bound = sigma[k])
    if (levels.is_model_problem)
      sigma[k] = std::pow(9.0, -static_cast<double>(finest - k));
    else if (levels.levels[k]->space().n_unknowns() == 0)
      sigma[k] = finer_bound;
    else // A subspace inherits the bound, and a growing one would make B indefinite.
      sigma[k] =
          std::min(finer_bound, estimate_bound(levels.levels[k]->stiffness(), *levels.grams[k], k == finest));
  return sigma;
}

std::vector<LevelScaling> sa_bpx_scalings(const AggregationLevels &levels, const GramInverse inverse)
{
  const std::vector<double> sigma = spectral_bounds(levels);
  std::vector<LevelScaling> scalings;
  for (std::size_t k = 0; k < sigma.size(); ++k)
  {
    const bool is_finest = k + 1 == sigma.size();
    const double factor = 1 / sigma[k] - (is_finest ? 0 : 1 / sigma[k + 1]);
    const SparseMatrixPtr gram = levels.grams[k].shared();
    if (inverse == GramInverse::diagonal || is_finest || factor == 0)
      scalings.emplace_back(factor * reciprocal(gram->diagonal()));
    else
      scalings.push_back(scaled_inverse(factor, *gram, gram));
  }
  return scalings;
}
} // namespace strata
