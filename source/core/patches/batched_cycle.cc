// A level of a V-cycle inside the patches, with one pass and one exchange for each product with its matrix.

#include "patches/batched_steps.h"

namespace strata
{
namespace
{
/// For any preconditioner, whose result is then a vector of its own.
template <typename Number>
class StepsAround final : public BatchedSteps<Number>
{
public:
  StepsAround(const BatchedSpace<Number> &space, const BatchedMatrix<Number> &matrix,
              const BatchedOperator<Number> &preconditioner)
      : BatchedSteps<Number>(space, matrix), preconditioner(preconditioner), z(space.zeros())
  {
  }

  double precondition() override
  {
    preconditioner.apply(this->r, z);
    return this->space.space.communicator().sum(this->space.local_dot(this->r, z));
  }

private:
  typename BatchedSteps<Number>::Correction correction(const std::size_t b) override
  {
    return {{this->space.batching.free(b), true}, this->space.batch(z, b), nullptr};
  }

  double subtract(const double alpha) override
  {
    const BatchedSpace<Number> &tiling = this->space;
    double square = 0;
    for (std::size_t b = tiling.n_batches; b-- > 0;)
    {
      const Number *owned = tiling.batching.owned(b);
      square +=
          tiling.passes
              .subtract(tiling.n, owned, {owned, true}, alpha, tiling.batch(this->q, b), tiling.batch(this->r, b))
              .plain;
    }
    tiling.sum_copies(this->r);
    for (std::size_t b = 0; b < tiling.n_batches; ++b)
    {
      const Number *owned = tiling.batching.owned(b);
      square += tiling.passes.residual_sums(tiling.n, owned, {owned, true}, tiling.batch(this->r, b), true).plain;
    }
    return tiling.space.communicator().sum(square);
  }

  const BatchedOperator<Number> &preconditioner;
  Values<Number> z;
};

template <typename Number>
class CycleLevel final : public BatchedOperator<Number>
{
public:
  CycleLevel(BatchedLevel<Number> given, std::unique_ptr<BatchedOperator<Number>> below)
      : level(std::move(given)),
        below(std::move(below)),
        coarse_rhs(level.coarser.zeros()),
        coarse_solution(level.coarser.zeros()),
        next(level.space.zeros())
  {
  }

  void apply(const Values<Number> &b, Values<Number> &x) const override
  {
    const std::vector<double> &steps = level.steps;
    for (std::size_t k = 1; k <= steps.size(); ++k)
      pass(b, x, k == 1 ? steps[0] : 0, false, k < steps.size() ? steps[k] : 0);
    level.coarser.sum_copies(coarse_rhs);
    level.coarser.clear_dirichlet(coarse_rhs);
    below->apply(coarse_rhs, coarse_solution);
    for (std::size_t k = 0; k < steps.size(); ++k)
      pass(b, x, 0, k == 0, steps[k]);
  }

  std::unique_ptr<BatchedSteps<Number>> make_steps(const BatchedMatrix<Number> &matrix) const override
  {
    return std::make_unique<StepsAround<Number>>(level.space, matrix, *this);
  }

private:
  /// Without a step, it restricts the residual.
  void pass(const Values<Number> &rhs, Values<Number> &x, const double first_step, const bool adds_coarse,
            const double step) const
  {
    const BatchedSpace<Number> &space = level.space;
    for (std::size_t b = 0; b < space.n_batches; ++b)
      space.passes.smooth(space.n, level.matrix->in_batch(b), level.weights->in_batch(b), space.batching.owned(b),
                          {space.batch(rhs, b), space.batch(x, b), first_step,
                           adds_coarse ? level.coarser.batch(coarse_solution, b) : nullptr, step,
                           space.batch(next, step == 0 ? 0 : b),
                           step == 0 ? level.coarser.batch(coarse_rhs, b) : nullptr});
    if (step == 0)
      return;
    space.sum_copies(next);
    x.swap(next);
  }

  BatchedLevel<Number> level;
  std::unique_ptr<BatchedOperator<Number>> below;
  mutable Values<Number> coarse_rhs, coarse_solution, next;
};
} // namespace

template <typename Number>
std::unique_ptr<BatchedOperator<Number>> make_batched_cycle(BatchedLevel<Number> level,
                                                            std::unique_ptr<BatchedOperator<Number>> below)
{
  return std::make_unique<CycleLevel<Number>>(std::move(level), std::move(below));
}

template std::unique_ptr<BatchedOperator<double>> make_batched_cycle(BatchedLevel<double>,
                                                                     std::unique_ptr<BatchedOperator<double>>);
template std::unique_ptr<BatchedOperator<float>> make_batched_cycle(BatchedLevel<float>,
                                                                    std::unique_ptr<BatchedOperator<float>>);
} // namespace strata
