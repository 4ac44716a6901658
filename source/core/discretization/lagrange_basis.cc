#include "discretization/lagrange_basis.h"

#include "discretization/cell_quadrature.h"
#include "mesh/lagrange_nodes.h"

namespace strata
{
LagrangeBasis::LagrangeBasis(const CellType type, const unsigned degree) : type(type), degree(degree)
{
  type.is_cube() || type.dimension == 1 ? add_cube() : add_simplex();
}

void LagrangeBasis::add_cube()
{
  const std::vector<double> ticks = lobatto_points(degree + 1);
  nodes.resize(std::lround(std::pow(ticks.size(), type.dimension)));
  factors.resize(nodes.size());
  for (std::size_t node = 0; node < nodes.size(); ++node)
    for (std::size_t d = 0, rest = node; d < type.dimension; ++d, rest /= ticks.size())
    {
      const double own = nodes[node][d] = ticks[rest % ticks.size()];
      for (const double other : ticks)
        if (other != own)
          factors[node].emplace_back(Factor{other / (other - own), {}}).slope[d] = 1 / (own - other);
    }
}

void LagrangeBasis::add_simplex()
{
  // Where a barycentric coordinate is m / p at the node, the function vanishes where that is 0 to (m - 1) / p.
  nodes = lagrange_nodes(type, degree);
  factors.resize(nodes.size());
  for (std::size_t node = 0; node < nodes.size(); ++node)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      for (long m = std::lround(degree * type.shape_value(v, nodes[node])), k = 0; k < m; ++k)
      {
        const auto distance = static_cast<double>(m - k);
        Factor &factor = factors[node].emplace_back(
            Factor{(degree * type.shape_value(v, {}) - static_cast<double>(k)) / distance, {}});
        add_scaled(factor.slope, degree / distance, type.shape_gradient(v, {}));
      }
}

double LagrangeBasis::value(const std::size_t node, const Point &reference) const
{
  double product = 1;
  for (const Factor &factor : factors[node])
    product *= factor.at(reference);
  return product;
}

Point LagrangeBasis::gradient(const std::size_t node, const Point &reference) const
{
  double product = 1;
  Point gradient{};
  for (const Factor &factor : factors[node])
  {
    const double value = factor.at(reference);
    gradient = times(value, gradient);
    add_scaled(gradient, product, factor.slope);
    product *= value;
  }
  return gradient;
}
} // namespace strata
