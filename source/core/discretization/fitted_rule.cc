#include "discretization/fitted_rule.h"

#include "base/ranges.h"
#include "discretization/cell_quadrature.h"

namespace strata
{
FittedRule::FittedRule(const CellType type, const unsigned degree) : basis(type, degree)
{
  for (const auto &[point, weight] : reference_rule(type, degree + 1))
  {
    points.push_back(point);
    weights.push_back(weight);
  }

  // The rows become the dual basis: row i gives 1 for function i, and 0 for all others.
  std::vector<Vector> functions(basis.size());
  projection.resize(basis.size());
  for (std::size_t i = 0; i < basis.size(); ++i)
  {
    for (const Point &point : points)
      functions[i].push_back(basis.value(i, point));
    projection[i].resize(size());
    multiply_entries(projection[i], weights, functions[i]);
  }
  for (std::size_t i = 0; i < basis.size(); ++i)
  {
    projection[i] = (1 / local_dot(projection[i], functions[i])) * projection[i];
    for (std::size_t j = 0; j < basis.size(); ++j)
      if (j != i)
        add_scaled(projection[j], -local_dot(projection[j], functions[i]), projection[i]);
  }

  derivatives.assign(size() * type.dimension * size(), 0);
  Vector gradients(type.dimension * size());
  for (std::size_t i = 0; i < basis.size(); ++i)
  {
    for (std::size_t q = 0; q < size(); ++q)
    {
      const Point gradient = basis.gradient(i, points[q]);
      for (unsigned d = 0; d < type.dimension; ++d)
        gradients[d * size() + q] = gradient[d];
    }
    for (std::size_t k = 0; k < size(); ++k)
      for (std::size_t j = 0; j < gradients.size(); ++j)
        derivatives[k * gradients.size() + j] += projection[i][k] * gradients[j];
  }
}

Vector FittedRule::shares_at(const Point &reference) const
{
  Vector shares(size(), 0);
  for (std::size_t i = 0; i < basis.size(); ++i)
    add_scaled(shares, basis.value(i, reference), projection[i]);
  return shares;
}
} // namespace strata
