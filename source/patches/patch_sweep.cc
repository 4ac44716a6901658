#include <strata/patches/patch_sweep.h>

#include <strata/base/traffic.h>
#include <strata/patches/patch_cg_steps.h>

namespace strata
{
class PatchSweep::FusedSteps final : public PatchCgSteps
{
public:
  explicit FusedSteps(const PatchSweep &sweep)
      : PatchCgSteps(sweep.finest.stiffness()), sweep(sweep), top(sweep.stages.back())
  {
  }

  double precondition() override { return rho; }

private:
  Correction correction(const std::size_t b) override
  {
    return {top.weights.in_batch(b), space.batch(r, b), sweep.ascend(b)};
  }

  double subtract(const double alpha) override
  {
    const kernels::KernelSet &kernels = layout.kernels();
    std::array<double, 2> sums{};
    const auto add = [&](const kernels::ResidualSums &part)
    {
      sums[0] += part.plain;
      sums[1] += part.weighted;
    };

    // Keeping only the copy that counts turns r back into partial sums, like q. Going backwards starts with what
    // the other pass has left in the cache.
    for (std::size_t b = space.n_batches(); b-- > 0;)
    {
      add(kernels.subtract_and_restrict(space.n(), layout.batches()[b].owned.data(), top.weights.in_batch(b),
                                        alpha, space.batch(q, b), space.batch(r, b), top.below_in_batch(b)));
      sums[1] += sweep.descend(b);
    }
    sweep.complete_sums(&r);
    for (std::size_t b = space.n_batches(); b-- > 0;)
    {
      const double *owned = layout.batches()[b].owned.data();
      add(kernels.residual_sums(space.n(), owned, top.weights.in_batch(b), space.batch(r, b), true));
      for (auto stage = sweep.stages.begin(); stage + 1 != sweep.stages.end(); ++stage)
        sums[1] += kernels
                       .residual_sums(stage->space.n(), owned, stage->weights.in_batch(b),
                                      stage[1].below_in_batch(b), true)
                       .weighted;
    }
    sums[1] += sweep.correct_corners();
    space.communicator().sum_in_place(sums.data(), sums.size());
    rho = sums[1];
    return sums[0];
  }

  const PatchSweep &sweep;
  const Stage &top;
  double rho = 0;
};

PatchSweep::PatchSweep(const Levels &all_levels, std::vector<LevelScaling> scalings,
                       const std::size_t first_inner_level)
    : levels(all_levels), finest(dynamic_cast<const PatchLevel &>(*levels.back()))
{
  for (std::size_t l = first_inner_level; l < levels.size(); ++l)
  {
    const auto &space = dynamic_cast<const PatchSpace &>(levels[l]->space());
    const auto &coarser = dynamic_cast<const PatchSpace &>(levels[l - 1]->space());
    stages.push_back({space, PatchWeights(space, scalings[l].weights), coarser, coarser.zeros()});
  }
  corner_correction = stages.front().below;
  const auto n_trunk_levels = static_cast<std::ptrdiff_t>(first_inner_level);
  scalings.erase(scalings.begin() + n_trunk_levels, scalings.end());
  trunk_sweep = std::make_unique<AdditiveSweep>(Levels(levels.begin(), levels.begin() + n_trunk_levels),
                                                std::move(scalings));
}

double PatchSweep::descend(const std::size_t b) const
{
  double product = 0;
  for (std::size_t s = stages.size() - 1; s-- > 0;)
    product += finest.space()
                   .layout()
                   .kernels()
                   .sum_and_restrict(stages[s].space.n(), stages[s].weights.in_batch(b),
                                     stages[s + 1].below_in_batch(b), stages[s].below_in_batch(b))
                   .weighted;
  return product;
}

void PatchSweep::complete_sums(Vector *finest_partial_sums) const
{
  std::vector<GridValues> partial_sums;
  for (const Stage &stage : stages)
    partial_sums.push_back({stage.coarser.n(), stage.below.data()});
  if (finest_partial_sums != nullptr)
    partial_sums.push_back({finest.space().n(), finest_partial_sums->data()});
  finest.space().layout().exchange().sum_copies(partial_sums);
  stages.front().coarser.clear_dirichlet(stages.front().below);
}

double PatchSweep::correct_corners() const
{
  const CoarseTraffic counted_apart;
  const Stage &lowest = stages.front();
  const PatchLayout &layout = finest.space().layout();
  trunk_sweep->apply(lowest.below, corner_correction);
  double product = 0;
  for (std::size_t b = 0; b < lowest.space.n_batches(); ++b)
    product += layout.kernels().dot(1, layout.batches()[b].owned.data(), lowest.below_in_batch(b),
                                    lowest.coarser.batch(corner_correction, b));
  lowest.below.swap(corner_correction);
  return product;
}

const double *PatchSweep::ascend(const std::size_t b) const
{
  for (std::size_t s = 0; s + 1 < stages.size(); ++s)
  {
    double *values = stages[s + 1].below_in_batch(b);
    finest.space().layout().kernels().prolongate(stages[s].space.n(), stages[s].below_in_batch(b),
                                                 stages[s].weights.in_batch(b), values, values);
  }
  return stages.back().below_in_batch(b);
}

void PatchSweep::apply(const Vector &residual, Vector &result) const
{
  const PatchSpace &space = finest.space();
  const PatchLayout &layout = space.layout();
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    layout.kernels().restrict(space.n(), layout.batches()[b].owned.data(), space.batch(residual, b),
                              stages.back().below_in_batch(b));
    descend(b);
  }
  complete_sums(nullptr);
  correct_corners();
  for (std::size_t b = 0; b < space.n_batches(); ++b)
    layout.kernels().prolongate(space.n(), ascend(b), stages.back().weights.in_batch(b), space.batch(residual, b),
                                space.batch(result, b));
}

std::unique_ptr<CgSteps> PatchSweep::fused_cg_steps(const Matrix &matrix) const
{
  return &matrix == &finest.stiffness() ? std::make_unique<FusedSteps>(*this) : nullptr;
}
} // namespace strata
