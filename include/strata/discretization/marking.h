#pragma once

#include <strata/algebra/vector.h>
#include <strata/base/point.h>

namespace strata
{
/// How to choose the cells to refine.
struct Marking
{
  /// Those for whose centre and longest edge this is true. Without it, the cells with the largest error
  /// indicators.
  std::function<bool(const Point &, double)> where = {};
  /// These then make up this share of the squared estimate (Doerfler, 1996).
  double fraction = 0.5;
  /// Those of Discretization::squared_errors(), for a caller who has them already.
  const Vector *squared_errors = nullptr;
};
} // namespace strata
