#include "stepping/element_measures.h"

#include "discretization/cell_part.h"
#include "discretization/cell_quadrature.h"
#include "discretization/lagrange_basis.h"

namespace strata
{
ElementMeasures::ElementMeasures(const CellNodes &nodes, const Coefficients &coefficients)
    : coefficients(coefficients)
{
  if (nodes.degree == 0)
    return;
  const LagrangeBasis basis(nodes.type, nodes.degree);
  rule = reference_rule(nodes.type, nodes.degree + 1);
  for (const auto &[point, weight] : rule)
    for (std::size_t node = 0; node < basis.size(); ++node)
      shapes.push_back(basis.value(node, point));
}

void ElementMeasures::for_each_point(const CurvedCell &cell,
                                     const std::function<void(std::size_t, const Point &, double)> &visit) const
{
  const CellPart part = CellPart::whole(cell);
  for (std::size_t q = 0; q < rule.size(); ++q)
  {
    const Point place = part.map(rule[q].first);
    visit(q, place, rule[q].second * part.measure_at(rule[q].first) * coefficients.turn_at(place));
  }
}

const std::vector<double> &ElementMeasures::of(const CellNodes::Element &element)
{
  measures.assign(element.nodes.size(), rule.empty() ? element.volume : 0);
  for_each_point(element.geometry,
                 [&](const std::size_t q, const Point & /*place*/, const double weight)
                 {
                   for (std::size_t k = 0; k < measures.size(); ++k)
                     measures[k] += weight * shapes[q * measures.size() + k];
                 });
  return measures;
}
} // namespace strata
