#include "discretization/cell_integrals.h"

#include <cmath>

namespace strata
{
void CellIntegrals::move_to(const Cell &cell)
{
  if (!cell.type.is_cube())
    integrate_simplex(cell);
  else if (!is_latest_shifted(cell))
    integrate_cube(latest = cell);
}

void CellIntegrals::integrate_simplex(const Cell &simplex)
{
  const unsigned n = simplex.type.n_vertices();
  const std::array<Point, 3> t = simplex.tangents({});
  // The gradients, times the Jacobian determinant. They add up to zero.
  std::array<Point, 4> normals{Point{}, cross_product(t[1], t[2]), cross_product(t[2], t[0]),
                               cross_product(t[0], t[1])};
  const double determinant = inner_product(t[0], normals[1]);
  const double volume = std::abs(determinant) / (n == 4 ? 6 : n - 1);
  const double inverse = 1 / determinant;
  for (unsigned v = 1; v < n; ++v)
  {
    normals[v] = {inverse * normals[v][0], inverse * normals[v][1], inverse * normals[v][2]};
    add_scaled(normals[0], -1, normals[v]);
  }
  const double share = volume / n;
  const double overlap = share / (n + 1);
  for (unsigned i = 0; i < n; ++i)
  {
    measures[i] = share;
    for (unsigned j = 0; j <= i; ++j)
    {
      stiffness[i * n + j] = stiffness[j * n + i] = volume * inner_product(normals[i], normals[j]);
      mass[i * n + j] = mass[j * n + i] = i == j ? 2 * overlap : overlap;
    }
  }
}

void CellIntegrals::integrate_cube(const Cell &cube)
{
  const unsigned n = cube.type.n_vertices();
  const std::vector<QuadraturePoint> &points = quadrature.on_cell(cube);
  for (unsigned i = 0; i < n; ++i)
  {
    measures[i] = 0;
    for (const QuadraturePoint &point : points)
      measures[i] += point.weight * point.values[i];
    for (unsigned j = 0; j <= i; ++j)
    {
      double of_gradients = 0;
      double of_values = 0;
      for (const QuadraturePoint &point : points)
      {
        of_gradients += point.weight * inner_product(point.gradients[i], point.gradients[j]);
        of_values += point.weight * point.values[i] * point.values[j];
      }
      stiffness[i * n + j] = stiffness[j * n + i] = of_gradients;
      mass[i * n + j] = mass[j * n + i] = of_values;
    }
  }
}

bool CellIntegrals::is_latest_shifted(const Cell &cube) const
{
  // Each component is held to its own extent, since the cell may be very thin.
  Point extent{};
  Point deviation{};
  for (unsigned v = 1; v < cube.type.n_vertices(); ++v)
    for (unsigned d = 0; d < 3; ++d)
    {
      const double edge = cube.vertices[v][d] - cube.vertices[0][d];
      extent[d] = std::max(extent[d], std::abs(edge));
      deviation[d] = std::max(deviation[d], std::abs(edge - (latest.vertices[v][d] - latest.vertices[0][d])));
    }
  constexpr double rounding = 1e-13;
  return deviation[0] <= rounding * extent[0] && deviation[1] <= rounding * extent[1] &&
         deviation[2] <= rounding * extent[2];
}
} // namespace strata
