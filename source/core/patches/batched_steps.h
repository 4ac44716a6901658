#pragma once

#include "patches/batching.h"

#include <cmath>
#include <utility>

namespace strata
{
/// CG in two passes over the finest level, for a preconditioner of the form Br = S s + P coarse. One pass updates
/// r and perhaps restricts it. The other prolongates, updates x and p, and applies the stencil.
///
/// Between the steps r is complete, except at Dirichlet nodes, where nothing counts it. The step for x is put off
/// until the next pass reads p anyway.
template <typename Number>
class BatchedSteps
{
public:
  BatchedSteps(const BatchedSpace<Number> &space, const BatchedMatrix<Number> &matrix)
      : space(space), matrix(matrix), p(space.zeros()), q(space.zeros())
  {
  }

  virtual ~BatchedSteps() = default;

  // As in CgSteps.
  virtual double precondition() = 0;

  double update_direction(const double beta)
  {
    // Smaller vectors stay in the last-level cache from one pass to the next.
    constexpr std::size_t most_cached_bytes = 5'000'000;
    const bool streams = q.size() * sizeof(Number) > most_cached_bytes;
    double product = 0;
    for (std::size_t b = 0; b < space.n_batches; ++b)
    {
      const Correction z = correction(b);
      product += space.passes.update_direction(
          space.n, matrix.in_batch(b), z.weights,
          {pending_alpha, beta, z.s, z.coarse, space.batch(x, b), space.batch(p, b), space.batch(q, b), streams});
    }
    pending_alpha = 0;
    return space.space.communicator().sum(product);
  }

  double update_residual(const double alpha)
  {
    pending_alpha = alpha;
    return subtract(alpha);
  }

  double direction_norm() const { return std::sqrt(space.space.communicator().sum(space.local_dot(p, p))); }

  /// Takes the step that was put off.
  void catch_up()
  {
    if (const auto alpha = static_cast<Number>(std::exchange(pending_alpha, 0)); alpha != 0)
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] += alpha * p[i];
  }

  const BatchedSpace<Number> &space;
  Values<Number> x, r;

protected:
  /// S, s and the coarse correction for one batch. The last may be null.
  struct Correction
  {
    kernels::WeightsOf<Number> weights;
    const Number *s;
    const Number *coarse;
  };

  virtual Correction correction(std::size_t b) = 0;

  /// Does r -= alpha q, where q holds partial sums. Returns r'r.
  virtual double subtract(double alpha) = 0;

  const BatchedMatrix<Number> &matrix;
  Values<Number> p, q;

private:
  double pending_alpha = 0;
};

/// A preconditioner on one level of the patches, for consistent vectors in one precision.
template <typename Number>
class BatchedOperator
{
public:
  virtual ~BatchedOperator() = default;

  virtual void apply(const Values<Number> &residual, Values<Number> &result) const = 0;

  /// They refer to it, and to the matrix. The levels below the patches have none.
  virtual std::unique_ptr<BatchedSteps<Number>> make_steps(const BatchedMatrix<Number> & /*matrix*/) const
  {
    return nullptr;
  }
};

/// A level inside the patches as a sweep or a cycle has it.
template <typename Number>
struct BatchedLevel
{
  BatchedSpace<Number> space, coarser;
  std::shared_ptr<const BatchedWeights<Number>> weights;
  /// Only for a smoother, which is x += step S (b - Ax) for each of its steps.
  std::shared_ptr<const BatchedMatrix<Number>> matrix = {};
  std::vector<double> steps = {};
};

/// The sum over some levels, coarsest first, and of an operator on the level below them.
template <typename Number>
std::unique_ptr<BatchedOperator<Number>> make_batched_sweep(std::vector<BatchedLevel<Number>> levels,
                                                            std::unique_ptr<BatchedOperator<Number>> below);

/// One level of a V-cycle, around an operator on the level below.
template <typename Number>
std::unique_ptr<BatchedOperator<Number>> make_batched_cycle(BatchedLevel<Number> level,
                                                            std::unique_ptr<BatchedOperator<Number>> below);

/// What CG needs to run in single precision.
struct SingleSystem
{
  const PatchMatrix &exact;
  const BatchedMatrix<float> &matrix;
  const BatchedOperator<float> &preconditioner;
  /// What A and B were divided by.
  double matrix_unit, preconditioner_unit;
  /// An estimate from above for A.
  double condition_number;
  /// A renewal of the residual may be saved at the price of an iteration.
  /// A stage may end late if it can then be the last, though that may cost an iteration.
  bool saves_last_renewal;
};

/// CG in single precision with reliable updates (Sleijpen and van der Vorst, 1996; Clark and others, 2010). Its
/// own x is only what has been added lately. Before rounding can show in r, that goes into an x in double
/// precision, from which r is computed anew. The direction is kept, so the iteration hardly notices.
///
/// They refer to the parts of the system. The function makes the steps that take over if these fail.
std::unique_ptr<CgSteps> make_single_steps(const SingleSystem &system,
                                           std::function<std::unique_ptr<CgSteps>()> in_double);
} // namespace strata
