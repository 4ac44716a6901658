#include <strata/patches/patch_sweep.h>

#include <algorithm>

namespace strata
{
/// Between the steps r is complete, except at Dirichlet nodes, where the weights are zero and nothing counts it.
/// The step for x is put off until the next pass reads p anyway.
class PatchSweep::FusedSteps final : public CgSteps
{
public:
  explicit FusedSteps(const PatchSweep &sweep)
      : sweep(sweep),
        top(sweep.stages.back()),
        space(*top.space),
        coarser(sweep.space_below(sweep.stages.size() - 1)),
        layout(space.layout()),
        p(space.zeros()),
        q(space.zeros())
  {
  }

  void start(Vector solution, Vector residual) override
  {
    x = std::move(solution);
    r = std::move(residual);
    update_residual(0);
  }

  double precondition() override { return rho; }

  double update_direction(const double beta) override
  {
    const Vector &coarse = sweep.ascend();
    double product = 0;
    for (std::size_t b = 0; b < space.n_batches(); ++b)
      product +=
          layout.kernels().update_direction(space.n(), sweep.finest.stiffness().stencils(b), top.weights(b),
                                            {pending_alpha, beta, space.batch(r, b), coarser.batch(coarse, b),
                                             space.batch(x, b), space.batch(p, b), space.batch(q, b)});
    pending_alpha = 0;
    return space.communicator().sum(product);
  }

  double update_residual(const double alpha) override
  {
    pending_alpha = alpha;
    std::array<double, 2> sums{};
    const auto add = [&](const kernels::ResidualSums &part)
    {
      sums[0] += part.plain;
      sums[1] += part.weighted;
    };
    // Keeping only the copy that counts turns r back into partial sums, like q.
    for (std::size_t b = 0; b < space.n_batches(); ++b)
      add(layout.kernels().update_residual(space.n(), layout.batches()[b].owned.data(), top.weights(b), alpha,
                                           space.batch(q, b), space.batch(r, b),
                                           coarser.batch(sweep.below.back(), b)));
    sweep.descend(&r);
    for (std::size_t b = 0; b < space.n_batches(); ++b)
      add(layout.kernels().residual_sums(space.n(), layout.batches()[b].owned.data(), top.weights(b),
                                         space.batch(r, b), true));
    sums[1] += sweep.correct_corners(true);

    space.communicator().sum_in_place(sums.data(), sums.size());
    rho = sums[1];
    return sums[0];
  }

  Vector finish() override
  {
    add_scaled(x, pending_alpha, p);
    return std::move(x);
  }

private:
  const PatchSweep &sweep;
  const Stage &top;
  const PatchSpace &space;
  const PatchSpace &coarser;
  const PatchLayout &layout;
  Vector x, r, p, q;
  double rho = 0;
  double pending_alpha = 0;
};

PatchSweep::Stage::Stage(const PatchSpace &space, const Vector &weights) : space(&space)
{
  const PatchLattice &lattice = space.lattice();
  const std::size_t lanes = space.layout().lanes();
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const double *all = space.batch(weights, b);
    const PatchLattice::Position sample{0, 1, lattice.n};
    Vector by_class;
    PatchLattice{lattice.dimension, 2}.for_each_node(
        [&](const PatchLattice::Position &c)
        {
          const double *first = all + lattice.node({sample[c[0]], sample[c[1]], sample[c[2]]}) * lanes;
          by_class.insert(by_class.end(), first, first + lanes);
        });
    bool is_uniform = true;
    lattice.for_each_node(
        [&](const PatchLattice::Position &at)
        {
          const double *first = all + lattice.node(at) * lanes;
          is_uniform =
              is_uniform && std::equal(first, first + lanes, by_class.data() + lattice.class_of(at) * lanes);
        });
    batch_weights.push_back(is_uniform ? std::move(by_class) : Vector(all, all + space.batch_size()));
  }
}

PatchSweep::PatchSweep(const Levels &all_levels, std::vector<LevelScaling> scalings,
                       const std::size_t first_lattice_level)
    : levels(all_levels),
      finest(dynamic_cast<const PatchLevel &>(*levels.back())),
      corner_space(dynamic_cast<const PatchSpace &>(levels[first_lattice_level - 1]->space())),
      corner_correction(corner_space.zeros())
{
  for (std::size_t l = first_lattice_level; l < levels.size(); ++l)
  {
    below.push_back(levels[l - 1]->space().zeros());
    stages.emplace_back(dynamic_cast<const PatchSpace &>(levels[l]->space()), scalings[l].weights);
  }
  const auto n_trunk_levels = static_cast<std::ptrdiff_t>(first_lattice_level);
  scalings.erase(scalings.begin() + n_trunk_levels, scalings.end());
  trunk_sweep = std::make_unique<AdditiveSweep>(Levels(levels.begin(), levels.begin() + n_trunk_levels),
                                                std::move(scalings));
}

void PatchSweep::descend(Vector *finest_partial_sums) const
{
  const PatchLayout &layout = corner_space.layout();
  for (std::size_t b = 0; b < corner_space.n_batches(); ++b)
    for (std::size_t s = stages.size() - 1; s-- > 0;)
      layout.kernels().restrict(stages[s].space->n(), nullptr, stages[s].space->batch(below[s + 1], b),
                                space_below(s).batch(below[s], b));

  std::vector<LatticeValues> partial_sums;
  for (std::size_t s = 0; s < stages.size(); ++s)
    partial_sums.push_back({space_below(s).n(), below[s].data()});
  if (finest_partial_sums != nullptr)
    partial_sums.push_back({finest.space().n(), finest_partial_sums->data()});
  layout.exchange().sum_copies(partial_sums);
  corner_space.clear_dirichlet(below.front());
}

double PatchSweep::correct_corners(const bool with_product) const
{
  trunk_sweep->apply(below.front(), corner_correction);
  const PatchLayout &layout = corner_space.layout();
  double product = 0;
  for (std::size_t b = 0; with_product && b < corner_space.n_batches(); ++b)
  {
    const double *owned = layout.batches()[b].owned.data();
    product += layout.kernels().dot(1, owned, corner_space.batch(below.front(), b),
                                    corner_space.batch(corner_correction, b));
    for (std::size_t s = 0; s + 1 < stages.size(); ++s)
      product += layout.kernels()
                     .residual_sums(stages[s].space->n(), owned, stages[s].weights(b),
                                    stages[s].space->batch(below[s + 1], b), false)
                     .weighted;
  }
  below.front().swap(corner_correction);
  return product;
}

const Vector &PatchSweep::ascend() const
{
  for (std::size_t b = 0; b < corner_space.n_batches(); ++b)
    for (std::size_t s = 0; s + 1 < stages.size(); ++s)
    {
      double *values = stages[s].space->batch(below[s + 1], b);
      corner_space.layout().kernels().prolongate(stages[s].space->n(), space_below(s).batch(below[s], b),
                                                 stages[s].weights(b), values, values);
    }
  return below.back();
}

void PatchSweep::apply(const Vector &residual, Vector &result) const
{
  const PatchSpace &space = finest.space();
  const PatchSpace &coarser = space_below(stages.size() - 1);
  const PatchLayout &layout = space.layout();
  for (std::size_t b = 0; b < space.n_batches(); ++b)
    layout.kernels().restrict(space.n(), layout.batches()[b].owned.data(), space.batch(residual, b),
                              coarser.batch(below.back(), b));
  descend(nullptr);
  correct_corners(false);
  const Vector &coarse = ascend();
  for (std::size_t b = 0; b < space.n_batches(); ++b)
    layout.kernels().prolongate(space.n(), coarser.batch(coarse, b), stages.back().weights(b),
                                space.batch(residual, b), space.batch(result, b));
}

std::unique_ptr<CgSteps> PatchSweep::fused_cg_steps(const Matrix &matrix) const
{
  return &matrix == &finest.stiffness() ? std::make_unique<FusedSteps>(*this) : nullptr;
}
} // namespace strata
