#include <strata/multilevel/hierarchy.h>

#include <strata/multilevel/additive_sweep.h>

#include <algorithm>

namespace strata
{
std::unique_ptr<Preconditioner> Hierarchy::additive_sum(std::vector<LevelScaling> scalings) const
{
  return std::make_unique<AdditiveSweep>(all_levels, std::move(scalings));
}

unsigned count_occupied(const Levels &levels)
{
  return std::count_if(levels.begin(), levels.end(),
                       [](const auto &level) { return level->space().n_unknowns() > 0; });
}
} // namespace strata
