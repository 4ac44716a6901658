#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
struct ErrorNorms
{
  double l2;
  /// The seminorm, without omega.
  double h1;
};

/// The distance of u from the problem's exact solution, by Gauss quadrature of degree 5. If the problem is
/// singular, the two are compared up to a constant.
ErrorNorms error_norms(const Discretization &discretization, const Vector &x, const Problem &problem);
} // namespace strata
