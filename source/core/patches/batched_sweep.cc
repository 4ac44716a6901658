// The additive sweep with diagonal scalings on the levels inside the patches.
//
// While the copies of a shared node hold partial sums, restriction needs no communication. So the sweep goes down
// through all these levels first, and one exchange then completes them all. It also merges with CG into two
// passes over the finest level, since r'Br = sum_l r_l' S_l r_l is known before the way up.

#include "patches/batched_steps.h"

namespace strata
{
namespace
{
template <typename Number>
class Sweep final : public BatchedOperator<Number>
{
public:
  Sweep(std::vector<BatchedLevel<Number>> levels, std::unique_ptr<BatchedOperator<Number>> below)
      : batching(levels.front().space.batching),
        base(std::move(below)),
        base_correction(levels.front().coarser.zeros())
  {
    for (BatchedLevel<Number> &level : levels)
    {
      Values<Number> room = level.coarser.zeros();
      stages.push_back({std::move(level), std::move(room)});
    }
  }

  void apply(const Values<Number> &residual, Values<Number> &result) const override
  {
    const Stage &top = stages.back();
    const BatchedSpace<Number> &space = top.space;
    for (std::size_t b = 0; b < space.n_batches; ++b)
    {
      space.passes.restrict(space.n, batching.owned(b), space.batch(residual, b), top.below_in_batch(b));
      descend(b);
    }
    complete_sums(nullptr);
    correct_base();
    for (std::size_t b = 0; b < space.n_batches; ++b)
      space.passes.prolongate(space.n, ascend(b), top.weights->in_batch(b), space.batch(residual, b),
                              space.batch(result, b));
  }

  std::unique_ptr<BatchedSteps<Number>> make_steps(const BatchedMatrix<Number> &matrix) const override
  {
    return std::make_unique<Steps>(*this, matrix);
  }

private:
  struct Stage : BatchedLevel<Number>
  {
    /// On the level below: first its residual, and then its correction.
    mutable Values<Number> below;

    Number *below_in_batch(const std::size_t b) const { return this->coarser.batch(below, b); }
  };

  class Steps final : public BatchedSteps<Number>
  {
  public:
    Steps(const Sweep &sweep, const BatchedMatrix<Number> &matrix)
        : BatchedSteps<Number>(sweep.stages.back().space, matrix), sweep(sweep), top(sweep.stages.back())
    {
    }

    double precondition() override { return rho; }

  private:
    typename BatchedSteps<Number>::Correction correction(const std::size_t b) override
    {
      return {top.weights->in_batch(b), top.space.batch(this->r, b), sweep.ascend(b)};
    }

    double subtract(const double alpha) override
    {
      const BatchedSpace<Number> &tiling = top.space;
      std::array<double, 2> sums{};
      const auto add = [&](const kernels::ResidualSums &part)
      {
        sums[0] += part.plain;
        sums[1] += part.weighted;
      };

      // Keeping only the copy that counts turns r back into partial sums, like q. Going backwards starts with what
      // the other pass has left in the cache.
      for (std::size_t b = tiling.n_batches; b-- > 0;)
      {
        add(tiling.passes.subtract_and_restrict(tiling.n, sweep.batching.owned(b), top.weights->in_batch(b), alpha,
                                                tiling.batch(this->q, b), tiling.batch(this->r, b),
                                                top.below_in_batch(b)));
        sums[1] += sweep.descend(b);
      }
      sweep.complete_sums(&this->r);
      for (std::size_t b = tiling.n_batches; b-- > 0;)
      {
        const Number *owned = sweep.batching.owned(b);
        add(tiling.passes.residual_sums(tiling.n, owned, top.weights->in_batch(b), tiling.batch(this->r, b),
                                        true));
        for (auto stage = sweep.stages.begin(); stage + 1 != sweep.stages.end(); ++stage)
          sums[1] += stage->space.passes
                         .residual_sums(stage->space.n, owned, stage->weights->in_batch(b),
                                        stage[1].below_in_batch(b), true)
                         .weighted;
      }
      sums[1] += sweep.correct_base();
      tiling.space.communicator().sum_in_place(sums.data(), sums.size());
      rho = sums[1];
      return sums[0];
    }

    const Sweep &sweep;
    const Stage &top;
    double rho = 0;
  };

  /// Restricts a batch's partial sums from the level below the finest on. Returns what the interior nodes of those
  /// levels add to r'Br.
  double descend(const std::size_t b) const
  {
    double product = 0;
    for (std::size_t s = stages.size() - 1; s-- > 0;)
      product += stages[s]
                     .space.passes
                     .sum_and_restrict(stages[s].space.n, stages[s].weights->in_batch(b),
                                       stages[s + 1].below_in_batch(b), stages[s].below_in_batch(b))
                     .weighted;
    return product;
  }

  /// Completes the partial sums of all levels below the finest, together with those of the finest if there are
  /// any.
  void complete_sums(Values<Number> *finest_partial_sums) const
  {
    std::vector<TilingValuesOf<Number>> partial_sums;
    for (const Stage &stage : stages)
      partial_sums.push_back({stage.coarser.n, stage.below.data()});
    if (finest_partial_sums != nullptr)
      partial_sums.push_back({stages.back().space.n, finest_partial_sums->data()});
    batching.exchange().sum_copies_of(partial_sums);
    stages.front().coarser.clear_dirichlet(stages.front().below);
  }

  /// Applies the operator below the levels. Returns this rank's part of what that adds to r'Br.
  double correct_base() const
  {
    const Stage &lowest = stages.front();
    base->apply(lowest.below, base_correction);
    lowest.below.swap(base_correction);
    return lowest.coarser.local_dot(lowest.below, base_correction);
  }

  /// Adds up a batch's corrections as far as the level below the finest, and returns them.
  const Number *ascend(const std::size_t b) const
  {
    for (std::size_t s = 0; s + 1 < stages.size(); ++s)
    {
      Number *values = stages[s + 1].below_in_batch(b);
      stages[s].space.passes.prolongate(stages[s].space.n, stages[s].below_in_batch(b),
                                        stages[s].weights->in_batch(b), values, values);
    }
    return stages.back().below_in_batch(b);
  }

  const Batching<Number> &batching;
  /// Coarsest first.
  std::vector<Stage> stages;
  std::unique_ptr<BatchedOperator<Number>> base;
  mutable Values<Number> base_correction;
};
} // namespace

template <typename Number>
std::unique_ptr<BatchedOperator<Number>> make_batched_sweep(std::vector<BatchedLevel<Number>> levels,
                                                            std::unique_ptr<BatchedOperator<Number>> below)
{
  return std::make_unique<Sweep<Number>>(std::move(levels), std::move(below));
}

template std::unique_ptr<BatchedOperator<double>> make_batched_sweep(std::vector<BatchedLevel<double>>,
                                                                     std::unique_ptr<BatchedOperator<double>>);
template std::unique_ptr<BatchedOperator<float>> make_batched_sweep(std::vector<BatchedLevel<float>>,
                                                                    std::unique_ptr<BatchedOperator<float>>);
} // namespace strata
