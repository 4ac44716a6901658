#pragma once

#include "tiling.h"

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

/// Where entry (c, e) of a symmetric tensor stands among xx, yy, zz, xy, xz, yz.
constexpr int tensor_entry(const int c, const int e)
{
  return c == e ? c : c + e + 2;
}

/// The weight of an integral at a point with this first coordinate.
inline Lanes turn_at(const Shape &shape, const Lanes x)
{
  constexpr Number two_pi = 6.283185307179586477;
  return shape.is_axisymmetric ? two_pi * (x > 0 ? x : Lanes{}) : Lanes{} + 1;
}

/// Each flux is its gradient times the anisotropy at one of its places.
template <int n, int dim>
void find_fluxes(const Field anisotropy, const long place, const Lanes (&gradients)[n][dim],
                 Lanes (&fluxes)[n][dim])
{
  const Lanes *tensor = as_lanes(anisotropy.values);
  const long first = 6 * place * anisotropy.points_per_cell;
  for (int v = 0; v < n; ++v)
    for (int c = 0; c < dim; ++c)
    {
      fluxes[v][c] = tensor == nullptr ? gradients[v][c] : Lanes{};
      for (int e = 0; tensor != nullptr && e < dim; ++e)
        fluxes[v][c] += tensor[first + tensor_entry(c, e)] * gradients[v][e];
    }
}
} // namespace strata::kernels::STRATA_KERNEL_SET
