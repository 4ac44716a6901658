#pragma once

#include "tiling.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// r'r and r'Sr, lane by lane.
struct Sums
{
  Lanes plain{};
  Lanes weighted{};

  void add(const Lanes value, const Lanes weight)
  {
    plain += value * value;
    weighted += weight * value * value;
  }

  ResidualSums total() const { return {sum_of(plain), sum_of(weighted)}; }
};
} // namespace strata::kernels::STRATA_KERNEL_SET
