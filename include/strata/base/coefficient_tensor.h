#pragma once

#include <strata/base/point.h>

namespace strata
{
/// A symmetric matrix. Beyond the dimension of the mesh it is the identity.
struct CoefficientTensor
{
  bool operator==(const CoefficientTensor &other) const { return entries == other.entries; }

  bool operator!=(const CoefficientTensor &other) const { return entries != other.entries; }

  Point times(const Point &x) const
  {
    const auto &[xx, yy, zz, xy, xz, yz] = entries;
    return {xx * x[0] + xy * x[1] + xz * x[2], xy * x[0] + yy * x[1] + yz * x[2],
            xz * x[0] + yz * x[1] + zz * x[2]};
  }

  /// By more than rounding.
  bool is_positive_definite() const;

  /// Divides it by the geometric mean of its eigenvalues, and returns that.
  double normalize(unsigned dimension);

  /// From below, within a factor of the dimension.
  double least_eigenvalue(unsigned dimension) const;

  /// With K = LL', these are L'x and the solution y of Ly = x. In the coordinates y the medium is isotropic.
  Point root_times(const Point &x) const;
  Point to_isotropic(const Point &x) const;

  /// xx, yy, zz, xy, xz, yz
  std::array<double, 6> entries{1, 1, 1, 0, 0, 0};
};
} // namespace strata
