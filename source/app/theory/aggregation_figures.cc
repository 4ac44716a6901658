#include "app/theory/aggregation_figures.h"

#include "aggregation/sa_bpx.h"
#include "multilevel/level_vectors.h"

#include <strata/algebra/coarse_solver.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
constexpr double rounding = 1e-12;

unsigned widest_stencil(const SparseMatrix &matrix)
{
  const Vector diagonal = matrix.diagonal();
  std::ptrdiff_t widest = 0;
  for (std::size_t i = 0; i < diagonal.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    widest = std::max(widest,
                      std::count_if(row.values, row.values + row.length,
                                    [&](const double value) { return std::abs(value) > rounding * diagonal[i]; }));
  }
  return static_cast<unsigned>(matrix.space().communicator().max(static_cast<double>(widest)));
}

double approximation_constant(const AggregationLevels &levels, const std::size_t k, const Operator &finest_inverse,
                              EigenvalueFinder &finder)
{
  const Levels spaces = levels.as_levels();
  const std::size_t finest = spaces.size() - 1;
  const SparseMatrix &w = *levels.grams[finest];
  const std::shared_ptr<const Operator> gram_inverse =
      k > 0 ? accurate_inverse(levels.grams[k - 1].shared()) : nullptr;
  // W (I - Q) with Q = I_l (I_l' W I_l)^-1 I_l' W.
  const FunctionOperator error(
      [&](const Vector &u, Vector &result)
      {
        result = w * u;
        if (gram_inverse)
          add_scaled(
              result, -1,
              w * prolongated(spaces, *gram_inverse * restricted(spaces, result, finest, k - 1), k - 1, finest));
      });
  return finder.largest(w.space(), error, finest_inverse);
}

std::optional<double> partition_of_unity_defect(const AggregationLevels &levels, const std::size_t k)
{
  // Smoothing keeps the value 1 in the rows that sum to zero. The others are "near", and so is all that they
  // reach.
  Vector is_near = levels.levels[k]->space().zeros();
  for (std::size_t finer = k + 1; finer < levels.levels.size(); ++finer)
  {
    const MatrixLevel &level = *levels.levels[finer];
    const Vector row_sums = level.stiffness() * level.space().constant(1);
    const Vector diagonal = level.stiffness().diagonal();
    Vector reached = level.space().zeros();
    level.prolongation()->apply_absolute(is_near, reached);
    for (std::size_t i = 0; i < reached.size(); ++i)
      reached[i] = reached[i] > 0 || std::abs(row_sums[i]) > rounding * diagonal[i] ? 1 : 0;
    is_near = std::move(reached);
  }

  const Vector sum =
      prolongated(levels.as_levels(), levels.levels[k]->space().constant(1), k, levels.levels.size() - 1);
  double defect = -1;
  for (std::size_t i = 0; i < sum.size(); ++i)
    defect = is_near[i] == 0 ? std::max(defect, std::abs(sum[i] - 1)) : defect;
  defect = levels.levels[k]->space().communicator().max(defect);
  return defect < 0 ? std::nullopt : std::optional(defect);
}
} // namespace

AggregationFigures aggregation_figures(const AggregationLevels &levels, const std::size_t k, const double sigma,
                                       const Operator *finest_inverse, EigenvalueFinder &finder)
{
  const SparseMatrix &stiffness = levels.levels[k]->stiffness();
  const SparseMatrix &gram = *levels.grams[k];
  const Space &space = stiffness.space();
  return {finder.largest(space, stiffness, DiagonalPreconditioner(space.constant(1))), widest_stencil(stiffness),
          finder.range(space, gram, DiagonalPreconditioner(reciprocal(gram.diagonal()))),
          finest_inverse != nullptr
              ? std::optional(sigma * approximation_constant(levels, k, *finest_inverse, finder))
              : std::nullopt,
          partition_of_unity_defect(levels, k)};
}

std::map<std::size_t, NormFigures> aggregation_norms(const AggregationLevels &levels, SparseMatrixPtr mass,
                                                     EigenvalueFinder &finder)
{
  const Vector ones = mass->space().constant(1);
  const double volume = mass->space().dot(ones, *mass * ones);
  std::map<std::size_t, NormFigures> figures;
  for (std::size_t k = levels.levels.size(); k-- > 0 && levels.levels[k]->space().n_unknowns() > 0;)
  {
    if (!figures.empty())
      mass = galerkin_product(*mass, *levels.levels[k + 1]->prolongation());
    const Space &space = mass->space();
    const DiagonalPreconditioner per_volume(space.constant(static_cast<double>(space.n_unknowns()) / volume));
    figures[k] = {finder.range(space, *mass, per_volume),
                  finder.range(space, *mass, DiagonalPreconditioner(reciprocal(mass->diagonal())))};
  }
  return figures;
}

Range aggregation_norm_equivalence(const AggregationLevels &levels, EigenvalueFinder &finder)
{
  // BPX with exact projections is the inverse of the form in the denominator.
  const SparseMatrix &a = levels.levels.back()->stiffness();
  return finder.range(a.space(), a,
                      AdditiveSweep(levels.as_levels(), sa_bpx_scalings(levels, GramInverse::exact)));
}
} // namespace strata
