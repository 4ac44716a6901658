#include <strata/multilevel/v_cycle.h>

#include "multilevel/level_vectors.h"
#include "multilevel/packed_methods.h"

#include <strata/algebra/iteration.h>
#include <strata/base/errors.h>

#include <utility>

namespace strata
{
namespace
{
class VCycle final : public Preconditioner
{
public:
  VCycle(CycleLevels used, const Smoothing &smoothing)
      : solves_coarsest(used.inverse != nullptr),
        adds_finest(smoothing.adds_finest),
        vectors(std::move(used.levels))
  {
    for (const auto &level : vectors.levels)
    {
      Stage stage{std::exchange(used.inverse, nullptr), level->space().zeros(), level->space().zeros()};
      if (!stage.smoother && adds_finest && level == vectors.levels.back())
        stage.smoother = std::make_unique<DiagonalPreconditioner>(Smoothing::weight_of_finest(*level) *
                                                                  reciprocal(level->stiffness().diagonal()));
      if (!stage.smoother)
      {
        auto [weights, polynomial] = smoothing.polynomial_on(*level);
        stage.smoother = std::make_unique<Chebyshev>(level->stiffness(), std::move(weights), polynomial);
      }
      stages.push_back(std::move(stage));
    }
  }

  void apply(const Vector &rhs, Vector &x) const override
  {
    vectors.begin(rhs, x);
    cycle(stages.size() - 1);
    vectors.end();
  }

  unsigned n_levels() const override { return count_occupied(vectors.levels); }

private:
  struct Stage
  {
    /// Or the inverse, on the coarsest level.
    std::unique_ptr<Operator> smoother;
    mutable Vector residual, step;
  };

  void cycle(const std::size_t l) const
  {
    const Stage &stage = stages[l];
    const Vector &b = vectors.residual(l);
    Vector &x = vectors.correction(l);
    const auto residual = [&]() -> const Vector &
    {
      compute_residual(vectors.levels[l]->stiffness(), b, x, stage.residual);
      return stage.residual;
    };

    stage.smoother->apply(b, x);
    if (l == 0 && solves_coarsest)
      return;
    const bool is_added = adds_finest && l + 1 == stages.size();
    if (l > 0)
    {
      vectors.restrict(l, is_added ? b : residual());
      cycle(l - 1);
      vectors.prolongate(l, stage.step);
      add_scaled(x, 1, stage.step);
    }
    if (is_added)
      return;
    stage.smoother->apply(residual(), stage.step);
    add_scaled(x, 1, stage.step);
  }

  bool solves_coarsest, adds_finest;
  mutable LevelVectors vectors;
  std::vector<Stage> stages;
};
} // namespace

std::pair<Vector, ChebyshevPolynomial> Smoothing::polynomial_on(const Level &level) const
{
  const Matrix &matrix = level.stiffness();
  const bool takes_row_sums = smoother == Smoother::row_sums && !level.has_higher_degree();
  Vector weights = takes_row_sums ? matrix.space().zeros() : matrix.diagonal();
  if (takes_row_sums)
    matrix.apply_absolute(matrix.space().constant(1), weights);
  weights = reciprocal(std::move(weights));
  // Leaving unknowns out can only lower the largest eigenvalue.
  if (level.scope() != nullptr)
    multiply_entries(weights, level.scope()->inside, weights);
  return {std::move(weights),
          takes_row_sums ? smoothing_polynomial(1, degree) : smoothing_polynomial(matrix, degree)};
}

std::unique_ptr<Preconditioner> Hierarchy::smoothed_cycle(const CoarseSolver &coarse_solver,
                                                          const Smoothing &smoothing) const
{
  CycleLevels used(all_levels(), coarse_solver);
  if (used.levels.empty())
    return nullptr;
  if (are_sparse(all_levels()) && smoothing.smoother != Smoother::row_sums && !smoothing.adds_finest &&
      (used.levels.size() > 1 || !used.inverse))
    return make_packed_cycle(used.levels, std::move(used.inverse), smoothing, *this);
  return std::make_unique<VCycle>(std::move(used), smoothing);
}

std::unique_ptr<Preconditioner> make_smoothed_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                                    const Smoothing &smoothing)
{
  if (smoothing.smoother == Smoother::gauss_seidel && !are_sparse(hierarchy.all_levels()))
    throw InputError("Gauss-Seidel needs levels that are sparse matrices. Use the Chebyshev smoother.");
  return hierarchy.smoothed_cycle(hierarchy.fitted(coarse_solver), smoothing);
}

std::unique_ptr<Preconditioner> make_v_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                             const unsigned smoothing_degree)
{
  return make_smoothed_cycle(hierarchy, coarse_solver, {Smoother::chebyshev, smoothing_degree});
}
} // namespace strata
