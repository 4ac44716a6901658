#pragma once

#include "patches/patch_space.h"

namespace strata
{
/// A diagonal matrix on one level. It keeps only one weight for each class in the batches where that says it all.
class PatchWeights
{
public:
  PatchWeights(const PatchSpace &space, const Vector &weights);

  kernels::Weights in_batch(const std::size_t b) const
  {
    return {values.data() + batches[b].start, batches[b].is_uniform};
  }

  /// On this rank.
  double largest() const { return local_largest(values); }

private:
  struct BatchWeights
  {
    std::size_t start;
    bool is_uniform;
  };

  Vector values;

  std::vector<BatchWeights> batches;
};
} // namespace strata
