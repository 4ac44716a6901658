#include "discretization/cell_integrals.h"

#include <cmath>
#include <numeric>

namespace strata
{
void CellIntegrals::move_to(const Cell &cell)
{
  if (!cell.type.is_cube())
    with_constant(cell.type.dimension, [&](const auto dimension) { move_to(Simplex<dimension()>(cell)); });
  else if (!is_latest_shifted(cell))
    integrate_cube(latest = cell);
}

void CellIntegrals::move_to(const Cell &cell, const CoefficientTensor &anisotropy,
                            const Coefficients &coefficients)
{
  if (!coefficients.is_axisymmetric())
    return coefficients.is_anisotropic() ? move_to(in_isotropic_coordinates(cell, anisotropy)) : move_to(cell);
  const unsigned n = cell.type.n_vertices();
  latest.vertices = {};
  stiffness = mass = {};
  measures = {};
  for (const QuadraturePoint &point : quadrature.on_cell(cell))
    for (unsigned i = 0; i < n; ++i)
    {
      const double weight = point.weight * coefficients.turn_at(point.position);
      const Point flux = anisotropy.times(point.gradients[i]);
      measures[i] += weight * point.values[i];
      for (unsigned j = 0; j <= i; ++j)
      {
        stiffness[j * n + i] = stiffness[i * n + j] += weight * inner_product(flux, point.gradients[j]);
        mass[j * n + i] = mass[i * n + j] += weight * point.values[i] * point.values[j];
      }
    }
}

void RobinIntegrals::move_to(const Cell &face, const RobinCondition &condition, const double *solution)
{
  const unsigned n = face.type.n_vertices();
  std::fill_n(matrix.begin(), n * n, 0);
  row_sums = {};
  for (const QuadraturePoint &point : quadrature.on_face(face))
  {
    if (solution != nullptr)
      coefficients.set_solution(std::inner_product(solution, solution + n, point.values.begin(), 0.0));
    const double weight =
        point.weight * coefficients.turn_at(point.position) * condition.transfer_at(point.position);
    for (unsigned i = 0; i < n; ++i)
    {
      row_sums[i] += weight * point.values[i];
      for (unsigned j = 0; j < n; ++j)
        matrix[i * n + (coefficients.lumps_mass() ? i : j)] += weight * (point.values[i] * point.values[j]);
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
