#pragma once

#include "discretization/cell_nodes.h"

#include <strata/problem/coefficients.h>

namespace strata
{
/// The integrals of the basis functions over one cell after another, with the weight of the coordinates.
class ElementMeasures
{
public:
  ElementMeasures(const CellNodes &nodes, const Coefficients &coefficients);

  /// Calls visit(number, place, weight) for the Gauss points.
  void for_each_point(const CurvedCell &cell,
                      const std::function<void(std::size_t, const Point &, double)> &visit) const;

  /// They hold until the next call.
  const std::vector<double> &of(const CellNodes::Element &element);

  /// The values of the basis functions at one Gauss point after another.
  std::vector<double> shapes;

private:
  const Coefficients &coefficients;
  std::vector<std::pair<Point, double>> rule;
  std::vector<double> measures;
};
} // namespace strata
