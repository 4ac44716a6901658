#include "patches/patch_level.h"

#include <strata/multilevel/matrix_level.h>

#include <algorithm>

namespace strata
{
namespace
{
/// Above this degree, a Chebyshev polynomial is not applied stably as a product of its factors.
constexpr unsigned most_fused_smoothing_steps = 6;

class PatchHierarchy final : public Hierarchy
{
public:
  PatchHierarchy(Levels levels, std::vector<const InnerLevel *> inner, const double least_energy)
      : Hierarchy(std::move(levels)),
        first_inner_level(all_levels().size() - inner.size()),
        inner(std::move(inner)),
        least_energy(least_energy)
  {
  }

  std::unique_ptr<Preconditioner> additive_sum(std::vector<LevelScaling> scalings) const override
  {
    check_scalings(levels(), scalings);
    if (inner.empty() ||
        std::any_of(scalings.begin() + static_cast<std::ptrdiff_t>(first_inner_level), scalings.end(),
                    [](const LevelScaling &scaling) { return scaling.general != nullptr; }))
      return Hierarchy::additive_sum(std::move(scalings));
    if (const Level &finest = *all_levels().back(); finest.has_higher_degree())
      scalings.emplace_back(reciprocal(finest.stiffness().diagonal()));
    return make_patch_sum(patch_levels(), std::move(scalings));
  }

  std::unique_ptr<Preconditioner> smoothed_cycle(const CoarseSolver &coarse_solver,
                                                 const Smoothing &smoothing) const override
  {
    if (inner.empty() || all_levels()[first_inner_level]->space().n_unknowns() == 0 ||
        smoothing.degree > most_fused_smoothing_steps)
      return Hierarchy::smoothed_cycle(coarse_solver, smoothing);
    return make_patch_cycle(patch_levels(), coarse_solver, smoothing);
  }

  std::unique_ptr<Hierarchy> first_levels(const std::size_t n) const override
  {
    auto part = std::make_unique<PatchHierarchy>(*this);
    part->keep_first_levels(n);
    part->inner.resize(n - std::min(first_inner_level, n));
    return part;
  }

private:
  PatchLevels patch_levels() const
  {
    const double n_unknowns = std::max<double>(all_levels().back()->space().n_unknowns(), 1);
    return {*this, inner, least_energy / n_unknowns};
  }

  std::size_t first_inner_level;
  std::vector<const InnerLevel *> inner;
  double least_energy;
};
} // namespace

std::unique_ptr<Hierarchy> make_patch_hierarchy(PatchLevelData linear,
                                                const std::shared_ptr<const PatchMatrix> &of_higher_degree,
                                                const TrunkMaker &make_trunk, const double least_energy,
                                                const int n_in_trunk)
{
  Levels levels; // finest first
  std::vector<const InnerLevel *> inner;
  const auto add_inner = [&](const PatchLevelData &data, const PatchSpacePtr &coarser)
  {
    const auto level = std::make_shared<InnerLevel>(data, coarser);
    levels.push_back(level);
    inner.insert(inner.begin(), level.get());
  };
  if (of_higher_degree)
  {
    PatchLevelData top = linear;
    top.space = {of_higher_degree, &of_higher_degree->space()};
    top.stiffness = Lazy<PatchMatrix>::of(of_higher_degree);
    add_inner(top, linear.space);
  }
  while (linear.space->n() > n_in_trunk)
  {
    const PatchSpacePtr coarser = linear.space->coarser();
    add_inner(linear, coarser);
    linear = linear.coarsened(coarser);
  }
  const auto trunk = make_trunk(linear);
  levels.push_back(std::make_shared<CornerLevel>(linear, trunk.back()));
  levels.insert(levels.end(), trunk.rbegin() + 1, trunk.rend());
  return std::make_unique<PatchHierarchy>(Levels(levels.rbegin(), levels.rend()), inner, least_energy);
}
} // namespace strata
