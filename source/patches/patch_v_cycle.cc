#include <strata/patches/patch_v_cycle.h>

#include <strata/algebra/chebyshev.h>
#include <strata/base/traffic.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/patches/patch_cg_steps.h>
#include <strata/patches/patch_level.h>
#include <strata/patches/patch_weights.h>

#include <cmath>

namespace strata
{
namespace
{
/// For any preconditioner, whose result is then a vector of its own.
class StepsAround final : public PatchCgSteps
{
public:
  StepsAround(const PatchMatrix &matrix, const Operator &preconditioner)
      : PatchCgSteps(matrix), preconditioner(preconditioner), z(space.zeros())
  {
  }

  double precondition() override
  {
    preconditioner.apply(r, z);
    return space.dot(r, z);
  }

private:
  Correction correction(const std::size_t b) override
  {
    return {{layout.batches()[b].free.data(), true}, space.batch(z, b), nullptr};
  }

  double subtract(const double alpha) override
  {
    double square = 0;
    for (std::size_t b = space.n_batches(); b-- > 0;)
    {
      const double *owned = layout.batches()[b].owned.data();
      square += layout.kernels()
                    .subtract(space.n(), owned, {owned, true}, alpha, space.batch(q, b), space.batch(r, b))
                    .plain;
    }
    layout.exchange().sum_copies({{space.n(), r.data()}});
    for (std::size_t b = 0; b < space.n_batches(); ++b)
    {
      const double *owned = layout.batches()[b].owned.data();
      square += layout.kernels().residual_sums(space.n(), owned, {owned, true}, space.batch(r, b), true).plain;
    }
    return space.communicator().sum(square);
  }

  const Operator &preconditioner;
  Vector z;
};

/// A level inside the patches. Its smoother is x += D^-1 (b - Ax) / root for each root of the polynomial.
class Stage
{
public:
  Stage(const Level &level, const Level &below, const unsigned degree)
      : Stage(dynamic_cast<const PatchMatrix &>(level.stiffness()),
              dynamic_cast<const PatchSpace &>(below.space()), SmootherScaling(level.stiffness(), nullptr), degree)
  {
  }

  /// Smooths from zero, and restricts the residual.
  void go_down(const Vector &b, Vector &x) const
  {
    for (std::size_t k = 1; k <= steps.size(); ++k)
      pass(b, x, k == 1 ? steps[0] : 0, false, k < steps.size() ? steps[k] : 0);
    coarser.complete_sums(coarse_rhs);
  }

  /// Adds the coarse solution, and smooths.
  void go_up(const Vector &b, Vector &x) const
  {
    for (std::size_t k = 0; k < steps.size(); ++k)
      pass(b, x, 0, k == 0, steps[k]);
  }

  const PatchMatrix &matrix;
  const PatchSpace &coarser;
  mutable Vector coarse_rhs, coarse_solution;

private:
  Stage(const PatchMatrix &matrix, const PatchSpace &coarser, const SmootherScaling &scaling,
        const unsigned degree)
      : matrix(matrix),
        coarser(coarser),
        coarse_rhs(coarser.zeros()),
        coarse_solution(coarser.zeros()),
        weights(matrix.space(), scaling.weights),
        next(matrix.space().zeros())
  {
    const double lower = scaling.lower(degree);
    for (unsigned k = 0; k < degree; ++k)
      steps.push_back(2 / (scaling.upper + lower + (scaling.upper - lower) * std::cos(M_PI * (k + 0.5) / degree)));
  }

  /// Without a step, it restricts the residual.
  void pass(const Vector &rhs, Vector &x, const double first_step, const bool adds_coarse, const double step) const
  {
    const PatchSpace &space = matrix.space();
    const PatchLayout &layout = space.layout();
    for (std::size_t b = 0; b < space.n_batches(); ++b)
      layout.kernels().smooth(space.n(), matrix.stencils(b), weights.in_batch(b), layout.batches()[b].owned.data(),
                              {space.batch(rhs, b), space.batch(x, b), first_step,
                               adds_coarse ? coarser.batch(coarse_solution, b) : nullptr, step,
                               space.batch(next, step == 0 ? 0 : b),
                               step == 0 ? coarser.batch(coarse_rhs, b) : nullptr});
    if (step == 0)
      return;
    layout.exchange().sum_copies({{space.n(), next.data()}});
    x.swap(next);
  }

  PatchWeights weights;
  std::vector<double> steps;
  mutable Vector next;
};

class PatchVCycle final : public Preconditioner
{
public:
  PatchVCycle(const Levels &levels, const std::size_t first, const CoarseSolver &coarse_solver,
              const unsigned degree)
      : levels(levels),
        trunk(make_v_cycle(Hierarchy({levels.begin(), levels.begin() + static_cast<std::ptrdiff_t>(first)}),
                           coarse_solver, degree))
  {
    stages.reserve(levels.size());
    for (std::size_t l = first; l < levels.size(); ++l)
      stages.emplace_back(*levels[l], *levels[l - 1], degree);
  }

  void apply(const Vector &rhs, Vector &x) const override { cycle(stages.size() - 1, rhs, x); }

  unsigned n_levels() const override { return count_occupied(levels); }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override
  {
    return &matrix == &stages.back().matrix ? std::make_unique<StepsAround>(stages.back().matrix, *this) : nullptr;
  }

private:
  void cycle(const std::size_t s, const Vector &rhs, Vector &x) const
  {
    const Stage &stage = stages[s];
    stage.go_down(rhs, x);
    if (s > 0)
      cycle(s - 1, stage.coarse_rhs, stage.coarse_solution);
    else if (const CoarseTraffic counted_apart; trunk)
      trunk->apply(stage.coarse_rhs, stage.coarse_solution);
    stage.go_up(rhs, x);
  }

  Levels levels;
  /// On the patch mesh and below. It is null if they have no unknown.
  std::unique_ptr<Preconditioner> trunk;
  std::vector<Stage> stages;
};
} // namespace

std::unique_ptr<Preconditioner> make_patch_v_cycle(const Levels &levels, const std::size_t first_inner_level,
                                                   const CoarseSolver &coarse_solver,
                                                   const unsigned smoothing_degree)
{
  return std::make_unique<PatchVCycle>(levels, first_inner_level, coarse_solver, smoothing_degree);
}
} // namespace strata
