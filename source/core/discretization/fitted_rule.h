#pragma once

#include "discretization/lagrange_basis.h"

#include <strata/algebra/vector.h>

namespace strata
{
/// The Gauss rule with degree + 1 points a direction. The values of a function at its points give a polynomial of
/// that degree, which is the nearest in L2, and so they give derivatives too.
class FittedRule
{
public:
  FittedRule(CellType type, unsigned degree);

  std::size_t size() const { return points.size(); }

  /// The share of each point's value in that of the polynomial at a place in the reference cell.
  Vector shares_at(const Point &reference) const;

  const LagrangeBasis basis;
  std::vector<Point> points;
  Vector weights;
  /// Entry (k dimension + d) size() + q is the share of the value at point k in the derivative along d at point q.
  Vector derivatives;

private:
  /// For each basis function, the shares in its coefficient.
  std::vector<Vector> projection;
};
} // namespace strata
