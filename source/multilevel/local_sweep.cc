#include <strata/multilevel/local_sweep.h>

#include <strata/multilevel/matrix_level.h>

#include <algorithm>

namespace strata
{
namespace
{
class LocalSweep final : public Preconditioner
{
public:
  LocalSweep(Levels all_levels, std::vector<LevelScope> scopes, std::vector<LevelScaling> scalings)
      : levels(std::move(all_levels)), scopes(std::move(scopes)), scalings(std::move(scalings))
  {
    for (const auto &level : levels)
      residuals.push_back(level->space().zeros());
    sums = scaled = residuals;
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    std::fill(residuals.back().begin(), residuals.back().end(), 0);
    for (std::size_t l = levels.size(); l-- > 0;)
    {
      scopes[l].add_entering(residual, residuals[l]);
      if (l > 0)
        levels[l]->restrict(residuals[l], residuals[l - 1]);
    }

    scalings[0].apply(residuals[0], sums[0]);
    scopes[0].write_leaving(sums[0], result);
    for (std::size_t l = 1; l < levels.size(); ++l)
    {
      levels[l]->prolongate(sums[l - 1], sums[l]);
      scalings[l].apply(residuals[l], scaled[l]);
      add_scaled(sums[l], 1, scaled[l]);
      scopes[l].write_leaving(sums[l], result);
    }
  }

  unsigned n_levels() const override { return count_occupied(levels); }

  std::optional<std::uint64_t> n_level_nodes() const override { return count_nodes(levels); }

private:
  Levels levels;
  std::vector<LevelScope> scopes;
  std::vector<LevelScaling> scalings;
  mutable std::vector<Vector> residuals, sums, scaled;
};

class WithDegreeLevel final : public Preconditioner
{
public:
  WithDegreeLevel(const DegreeLevel &top, std::unique_ptr<Preconditioner> linear)
      : level(top.level),
        weights(reciprocal(level->stiffness().diagonal())),
        linear(std::move(linear)),
        linear_residual(top.linear->space().zeros()),
        linear_result(linear_residual)
  {
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    level->restrict(residual, linear_residual);
    linear->apply(linear_residual, linear_result);
    level->prolongate(linear_result, result);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] += weights[i] * residual[i];
  }

  unsigned n_levels() const override { return linear->n_levels() + 1; }

  std::optional<std::uint64_t> n_level_nodes() const override
  {
    return linear->n_level_nodes().value_or(0) + level->space().n_unknowns();
  }

private:
  std::shared_ptr<const Level> level;
  Vector weights;
  std::unique_ptr<Preconditioner> linear;
  mutable Vector linear_residual, linear_result;
};
} // namespace

std::unique_ptr<Preconditioner> make_local_sweep(Levels levels, std::vector<LevelScope> scopes,
                                                 std::vector<LevelScaling> scalings)
{
  return std::make_unique<LocalSweep>(std::move(levels), std::move(scopes), std::move(scalings));
}

std::unique_ptr<Preconditioner> add_degree_level(const DegreeLevel &top, std::unique_ptr<Preconditioner> linear)
{
  return std::make_unique<WithDegreeLevel>(top, std::move(linear));
}
} // namespace strata
