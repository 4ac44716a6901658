#include <strata/multilevel/v_cycle.h>

#include <strata/algebra/chebyshev.h>
#include <strata/multilevel/matrix_level.h>

#include <algorithm>

namespace strata
{
namespace
{
class VCycle final : public Preconditioner
{
public:
  /// Without an inverse for the first level, that is only smoothed. The scopes are empty, or one for each level.
  VCycle(const Levels &levels, std::vector<LevelScope> level_scopes, std::unique_ptr<Operator> first_inverse,
         const unsigned smoothing_degree, const unsigned n_levels)
      : scopes(std::move(level_scopes)), solves_coarsest(first_inverse != nullptr), level_count(n_levels)
  {
    for (std::size_t l = 0; l < levels.size(); ++l)
    {
      const Space &space = levels[l]->space();
      Stage stage{levels[l], std::exchange(first_inverse, nullptr), space.zeros(), space.zeros(), {}, {}};
      if (!stage.smoother)
        stage.smoother = chebyshev_smoother(levels[l]->stiffness(), smoothing_degree,
                                            scopes.empty() ? nullptr : &scopes[l].inside);
      if (l + 1 < levels.size() || !scopes.empty())
        stage.rhs = stage.solution = space.zeros();
      stages.push_back(std::move(stage));
    }
  }

  void apply(const Vector &rhs, Vector &x) const override
  {
    const std::size_t finest = stages.size() - 1;
    if (scopes.empty())
      return cycle(finest, rhs, x, rhs);
    std::fill(stages[finest].rhs.begin(), stages[finest].rhs.end(), 0);
    scopes[finest].add_entering(rhs, stages[finest].rhs);
    cycle(finest, stages[finest].rhs, stages[finest].solution, rhs);
    for (std::size_t l = 0; l <= finest; ++l)
      scopes[l].write_leaving(stages[l].solution, x);
  }

  unsigned n_levels() const override { return level_count; }

private:
  struct Stage
  {
    std::shared_ptr<const Level> level;
    std::unique_ptr<Operator> smoother;
    mutable Vector residual, correction, rhs, solution;
  };

  void cycle(const std::size_t l, const Vector &rhs, Vector &x, const Vector &whole_rhs) const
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
      const Stage &below = stages[l - 1];
      update_residual();
      stage.level->restrict(stage.residual, below.rhs);
      if (!scopes.empty())
        scopes[l - 1].add_entering(whole_rhs, below.rhs);
      cycle(l - 1, below.rhs, below.solution, whole_rhs);
      stage.level->prolongate(below.solution, stage.correction);
      add_scaled(x, 1, stage.correction);
    }
    update_residual();
    stage.smoother->apply(stage.residual, stage.correction);
    add_scaled(x, 1, stage.correction);
  }

  std::vector<LevelScope> scopes;
  bool solves_coarsest;
  unsigned level_count;
  std::vector<Stage> stages;
};
} // namespace

std::unique_ptr<Preconditioner> make_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                           const CycleMaker &make)
{
  const Levels &levels = hierarchy.levels();
  const std::vector<LevelScope> &scopes = hierarchy.scopes();
  const auto first = std::find_if(levels.begin(), levels.end(),
                                  [](const auto &level) { return level->space().n_unknowns() > 0; });
  std::unique_ptr<Preconditioner> cycle;
  if (first != levels.end())
    cycle = make(
        {first, levels.end()}, {scopes.begin() + (scopes.empty() ? 0 : first - levels.begin()), scopes.end()},
        first == levels.begin() && coarse_solver.solves() ? (*first)->stiffness_inverse(coarse_solver) : nullptr,
        count_occupied(levels));

  const std::optional<DegreeLevel> &top = hierarchy.degree_level();
  if (!top)
    return cycle;
  if (!cycle)
    return make({top->level}, {}, nullptr, 1);
  return make({top->linear, top->level}, {}, std::move(cycle), count_occupied(levels) + 1);
}

std::unique_ptr<Preconditioner> make_v_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                             const unsigned smoothing_degree)
{
  if (auto fused = hierarchy.fused_v_cycle(coarse_solver, smoothing_degree))
    return fused;
  return make_cycle(hierarchy, coarse_solver,
                    [&](const Levels &levels, std::vector<LevelScope> scopes, std::unique_ptr<Operator> inverse,
                        const unsigned n_levels) {
                      return std::make_unique<VCycle>(levels, std::move(scopes), std::move(inverse),
                                                      smoothing_degree, n_levels);
                    });
}
} // namespace strata
