#pragma once

#include "tiling.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// The passes that are the same on every kind of patch. The interface is Passes, or one that extends it.
template <typename Tiling, typename Interface>
class MaskedPasses : public Interface
{
public:
  int lanes() const override { return n_lanes; }

  void keep(const int n, const Number *mask, Number *x) const override
  {
    const bool keeps_interior = sum_of(as_lanes(mask)[Tiling::interior_class]) == n_lanes;
    Tiling{n}.for_each_row(
        [&](const Row &row)
        {
          Lanes *values = as_lanes(x) + row.start;
          const auto clear = [&](const int i, const Lanes kept) { values[i] = kept != 0 ? values[i] : Lanes{}; };
          const RowWeights kept(row, {mask, true});
          kept.for_ends(clear);
          if (!keeps_interior || !Tiling::is_interior(row))
            kept.for_inner(clear);
        });
  }

  double dot(const int n, const Number *mask, const Number *x, const Number *y) const override
  {
    Lanes sum{};
    Tiling{n}.for_each_row(
        [&](const Row &row)
        {
          Lanes row_sum{};
          RowWeights(row, {mask, true})
              .for_all([&](const int i, const Lanes counts)
                       { row_sum += counts * as_lanes(x)[row.start + i] * as_lanes(y)[row.start + i]; });
          sum += row_sum;
        });
    return sum_of(sum);
  }

protected:
  ~MaskedPasses() = default;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
