#pragma once

#include <strata/algebra/vector.h>

namespace strata
{
/// A Matrix that finds a residual and its norm in fewer passes over memory than a product, a sum and a norm take.
class FusedResidual
{
public:
  /// residual = b - Ax, which has the right length on entry. Returns its square. Collective.
  virtual double find_residual(const Vector &rhs, const Vector &x, Vector &residual) const = 0;

protected:
  ~FusedResidual() = default;
};
} // namespace strata
