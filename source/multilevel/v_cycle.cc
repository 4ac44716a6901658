#include <strata/multilevel/v_cycle.h>

#include <strata/algebra/chebyshev.h>

namespace strata
{
namespace
{
class VCycle final : public Preconditioner
{
public:
  VCycle(const Levels &levels, const CoarseSolver &coarse_solver, const unsigned smoothing_degree)
      : solves_coarsest(coarse_solver.solves() && levels.front()->space().n_unknowns() > 0)
  {
    for (const auto &level : levels)
    {
      const Space &space = level->space();
      if (space.n_unknowns() == 0)
        continue;
      Stage stage{level, nullptr, space.zeros(), space.zeros(), {}, {}};
      stage.smoother = stages.empty() && solves_coarsest
                           ? level->stiffness_inverse(coarse_solver)
                           : chebyshev_smoother(level->stiffness(), smoothing_degree);
      if (!stages.empty())
        stage.coarse_rhs = stage.coarse_solution = stages.back().level->space().zeros();
      stages.push_back(std::move(stage));
    }
  }

  void apply(const Vector &rhs, Vector &x) const override { cycle(stages.size() - 1, rhs, x); }

  unsigned n_levels() const override { return stages.size(); }

private:
  struct Stage
  {
    std::shared_ptr<const Level> level;
    std::unique_ptr<Operator> smoother;
    mutable Vector residual, correction, coarse_rhs, coarse_solution;
  };

  void cycle(const std::size_t l, const Vector &rhs, Vector &x) const
  {
    const Stage &stage = stages[l];
    const auto update_residual = [&]
    {
      stage.level->stiffness().apply(x, stage.residual);
      scale_and_add(stage.residual, -1, rhs);
    };

    stage.smoother->apply(rhs, x);
    if (l == 0 && solves_coarsest)
      return;
    if (l > 0)
    {
      update_residual();
      stage.level->restrict(stage.residual, stage.coarse_rhs);
      cycle(l - 1, stage.coarse_rhs, stage.coarse_solution);
      stage.level->prolongate(stage.coarse_solution, stage.correction);
      add_scaled(x, 1, stage.correction);
    }
    update_residual();
    stage.smoother->apply(stage.residual, stage.correction);
    add_scaled(x, 1, stage.correction);
  }

  bool solves_coarsest;
  std::vector<Stage> stages;
};
} // namespace

std::unique_ptr<Preconditioner> make_v_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                             const unsigned smoothing_degree)
{
  return std::make_unique<VCycle>(hierarchy.levels(), coarse_solver, smoothing_degree);
}
} // namespace strata
