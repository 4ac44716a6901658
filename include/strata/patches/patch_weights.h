#pragma once

#include <strata/patches/patch_space.h>

namespace strata
{
/// A diagonal matrix on one level. It keeps only one weight for each class in the batches where that says it all.
class PatchWeights
{
public:
  PatchWeights(const PatchSpace &space, const Vector &weights);

  kernels::Weights in_batch(const std::size_t b) const
  {
    return {batches[b].values.data(), batches[b].is_uniform};
  }

  /// On this rank.
  double largest() const;

private:
  struct BatchWeights
  {
    Vector values;
    bool is_uniform;
  };

  std::vector<BatchWeights> batches;
};
} // namespace strata
