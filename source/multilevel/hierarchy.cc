#include <strata/multilevel/hierarchy.h>

#include <strata/multilevel/additive_sweep.h>
#include <strata/multilevel/local_sweep.h>

#include <algorithm>

namespace strata
{
void LevelScaling::apply(const Vector &r, Vector &result) const
{
  if (general)
    general->apply(r, result);
  else
    multiply_entries(result, weights, r);
}

std::unique_ptr<Preconditioner> Hierarchy::additive_sum(std::vector<LevelScaling> scalings) const
{
  std::unique_ptr<Preconditioner> sum;
  if (level_scopes.empty())
    sum = std::make_unique<AdditiveSweep>(all_levels, std::move(scalings));
  else
    sum = make_local_sweep(all_levels, level_scopes, std::move(scalings));
  if (top)
    return add_degree_level(*top, std::move(sum));
  return sum;
}

void LevelScope::add_entering(const Vector &whole, Vector &level) const
{
  for (const Exit &exit : exits)
    level[exit.on_level] += whole[exit.in_whole];
}

void LevelScope::write_leaving(const Vector &level, Vector &whole) const
{
  for (const Exit &exit : exits)
    whole[exit.in_whole] = level[exit.on_level];
}

std::uint64_t count_nodes(const Levels &levels)
{
  std::uint64_t sum = 0;
  for (const auto &level : levels)
    sum += level->space().n_unknowns();
  return sum;
}

unsigned count_occupied(const Levels &levels)
{
  return std::count_if(levels.begin(), levels.end(),
                       [](const auto &level) { return level->space().n_unknowns() > 0; });
}

Vector prolongated(const Levels &levels, Vector x, const std::size_t from, const std::size_t to)
{
  for (std::size_t l = from + 1; l <= to; ++l)
  {
    Vector fine = levels[l]->space().zeros();
    levels[l]->prolongate(x, fine);
    x = std::move(fine);
  }
  return x;
}

Vector restricted(const Levels &levels, Vector x, const std::size_t from, const std::size_t to)
{
  for (std::size_t l = from; l > to; --l)
  {
    Vector coarse = levels[l - 1]->space().zeros();
    levels[l]->restrict(x, coarse);
    x = std::move(coarse);
  }
  return x;
}
} // namespace strata
