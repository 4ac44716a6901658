#pragma once

#include "patches/patch_matrix.h"
#include "patches/patch_weights.h"

// The levels inside the patches as the passes of one precision see them. In double precision that is the data of
// the spaces and matrices themselves. In single precision it is copies, in which two batches make one with twice
// the lanes, and whose numbers count in units near their size.

#include <boost/core/noncopyable.hpp>

namespace strata
{
template <typename Number>
using Values = std::vector<Number, AlignedAllocator<Number>>;

template <typename Number>
constexpr bool is_single = std::is_same_v<Number, float>;

/// Calls work(lanes) with the lanes of double precision as a constant, so that its loops can be unrolled.
template <typename Work>
void with_lanes(const std::size_t lanes, const Work &work)
{
  if (lanes == 2)
    return work(std::integral_constant<std::size_t, 2>());
  if (lanes == 4)
    return work(std::integral_constant<std::size_t, 4>());
  work(std::integral_constant<std::size_t, 8>());
}

/// The one or two batches of the layout that make up a batch in some precision.
struct BatchGroup
{
  std::size_t first, count;
};

/// The batches of all levels, with their masks and seams.
template <typename Number>
class Batching
{
public:
  /// Two batches are joined only if this matrix has the same form in both. Those of the coarser levels then do
  /// too.
  explicit Batching(const PatchMatrix &finest);

  const PatchLayout &layout;
  std::vector<BatchGroup> groups;

  const Number *owned(std::size_t b) const;
  const Number *free(std::size_t b) const;

  const SeamExchange &exchange() const { return own_exchange ? *own_exchange : layout.exchange(); }

private:
  std::vector<Values<Number>> owned_masks, free_masks;
  std::optional<SeamExchange> own_exchange;
};

/// A PatchSpace in those batches.
template <typename Number>
class BatchedSpace
{
public:
  BatchedSpace(const Batching<Number> &batching, const PatchSpace &space);

  Values<Number> zeros() const { return Values<Number>(n_batches * batch_size); }

  const Number *batch(const Values<Number> &x, const std::size_t b) const { return x.data() + b * batch_size; }

  Number *batch(Values<Number> &x, const std::size_t b) const { return x.data() + b * batch_size; }

  void clear_dirichlet(Values<Number> &x) const;

  /// Gives each copy of a shared node the sum of them all.
  void sum_copies(Values<Number> &x) const { batching.exchange().template sum_copies_of<Number>({{n, x.data()}}); }

  /// This rank's part of x'y.
  double local_dot(const Values<Number> &x, const Values<Number> &y) const;

  const Batching<Number> &batching;
  const PatchSpace &space;
  const kernels::Passes<Number> &passes;
  const int n;
  const std::size_t n_batches, batch_size;
};

/// single = factor x
void narrow(const BatchedSpace<float> &space, double factor, const Vector &x, Values<float> &single);

/// x += factor single, which is then cleared.
void pour(const BatchedSpace<float> &space, double factor, Values<float> &single, Vector &x);

/// r = factor (b - product). Returns the sum of the squares of the changes, over all copies on this rank.
double renew_residual(const BatchedSpace<float> &space, double factor, const Vector &b, const Vector &product,
                      Values<float> &r);

/// A matrix, divided by a unit. That must be 1 in double precision.
template <typename Number>
class BatchedMatrix : boost::noncopyable
{
public:
  BatchedMatrix(const Batching<Number> &batching, const PatchMatrix &matrix, double unit);

  kernels::StencilsOf<Number> in_batch(std::size_t b) const;

private:
  const PatchMatrix &matrix;
  std::vector<kernels::StencilsOf<Number>> batches;
  std::vector<Values<Number>> copies;
  std::vector<std::shared_ptr<float>> loans;
};

/// The same for a diagonal matrix.
template <typename Number>
class BatchedWeights : boost::noncopyable
{
public:
  /// In double precision it refers to the weights.
  BatchedWeights(const BatchedSpace<Number> &space, const PatchWeights &weights, double unit);

  kernels::WeightsOf<Number> in_batch(const std::size_t b) const { return batches[b]; }

  /// On this rank: no weight has overflown or vanished.
  bool are_in_range = true;

private:
  std::vector<kernels::WeightsOf<Number>> batches;
  std::vector<Values<Number>> copies;
};

/// The weights that those were made from, to seven digits.
PatchWeights widened(const BatchedSpace<float> &space, const BatchedWeights<float> &weights, double unit);
} // namespace strata
