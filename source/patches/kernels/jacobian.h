#pragma once

#include "grid.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
template <int dim>
struct Jacobian
{
  /// From the derivatives of the map along each direction.
  explicit Jacobian(const Lanes (&t)[dim][dim])
  {
    for (int d = 0; d < dim; ++d)
      for (int c = 0; c < dim; ++c)
        if constexpr (dim == 3)
          cofactors[d][c] = t[(d + 1) % 3][(c + 1) % 3] * t[(d + 2) % 3][(c + 2) % 3] -
                            t[(d + 1) % 3][(c + 2) % 3] * t[(d + 2) % 3][(c + 1) % 3];
        else if constexpr (dim == 2)
          cofactors[d][c] = d == c ? t[1 - d][1 - c] : -t[1 - d][1 - c];
        else
          cofactors[d][c] = Lanes{} + 1;
    for (int c = 0; c < dim; ++c)
      determinant += t[0][c] * cofactors[0][c];
  }

  /// The inverse times the determinant.
  Lanes cofactors[dim][dim];
  Lanes determinant{};
};
} // namespace strata::kernels::STRATA_KERNEL_SET
