#include "discretization/error_norms.h"

#include "discretization/cell_quadrature.h"

#include <cmath>
#include <limits>

namespace strata
{
void ErrorIntegrals::add(const double weight, const double error, const double square_of_gradient)
{
  sums[0] += weight;
  sums[1] += weight * (error + shift);
  sums[2] += weight * (error + shift) * (error + shift);
  sums[3] += weight * square_of_gradient;
}

ErrorNorms ErrorIntegrals::norms() const
{
  // A rule with negative weights may leave a sum that should vanish just below zero.
  return {std::sqrt(std::abs(sums[2])), std::sqrt(std::abs(sums[3]))};
}

ErrorIntegrals ErrorIntegrals::shifted_to_mean_zero() const
{
  ErrorIntegrals next;
  next.shift = sums[0] > 0 ? shift - sums[1] / sums[0] : 0;
  return next;
}

ErrorNorms integrate_errors(const bool up_to_constant, const Communicator &communicator,
                            const std::function<void(ErrorIntegrals &)> &add_points)
{
  ErrorIntegrals integrals;
  for (unsigned pass = 0; pass < (up_to_constant ? 2 : 1); ++pass)
  {
    integrals = integrals.shifted_to_mean_zero();
    add_points(integrals);
    integrals.sum_over_ranks(communicator);
  }
  return integrals.norms();
}

Point gradient_for_degree(const Expression &function, const Point &point, const double shortest_edge,
                          const unsigned degree)
{
  // Above degree 2, the error of plain central differences would show.
  const double step = 1e-3 * shortest_edge;
  Point gradient = function.gradient(point, step);
  if (degree > 2)
    add_scaled(gradient, 1.0 / 3, difference(gradient, function.gradient(point, 2 * step)));
  return gradient;
}

namespace
{
/// |g - grad u|^2, where u has this value at the point. Differences over the reach stay inside the cell, where u
/// has no kink.
double squared_distance_to_gradient(const Point &g, const Expression &u, const unsigned dimension,
                                    const Point &point, const double value, const double reach)
{
  // One-sided differences take half the evaluations. Their own error is 1e-4 of that of degree 1.
  const double step = 1e-4 * reach;
  double square = 0;
  for (unsigned d = 0; d < dimension; ++d)
  {
    Point ahead = point;
    ahead[d] += step;
    const double error = g[d] - (u(ahead) - value) / (ahead[d] - point[d]);
    square += error * error;
  }
  const double rounding = std::numeric_limits<double>::epsilon() * std::abs(value) / step;
  if (square > 1e8 * rounding * rounding)
    return square;
  const Point error = difference(g, u.gradient(point, 1e-3 * reach));
  return inner_product(error, error);
}

void add_piece(const SolutionPiece &piece, const Expression &exact, const Coefficients &coefficients,
               ErrorIntegrals &integrals)
{
  const CellType type = piece.mesh.type;
  CellQuadrature quadrature(type, 3);
  CellQuadrature at_centre(type, 1);
  for (std::size_t c = 0; c < piece.mesh.n_cells(); ++c)
  {
    const Cell cell = piece.mesh.cell(c);
    std::array<double, most_cell_vertices> values{};
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      values[v] = piece.values[piece.mesh.vertex_of(c, v)];
    Point gradient{};
    double height = 0;
    const auto find_gradient = [&](const QuadraturePoint &point)
    {
      gradient = {};
      for (unsigned v = 0; v < type.n_vertices(); ++v)
        add_scaled(gradient, values[v], point.gradients[v]);
      height = 1 / distance(point.gradients[0], {});
    };
    if (!type.is_cube())
      find_gradient(at_centre.on_cell(cell).front());
    for (const QuadraturePoint &point : type.is_cube() ? quadrature.on_cell(cell) : quadrature.on_simplex(cell))
    {
      if (type.is_cube())
        find_gradient(point);
      const double u = exact(point.position);
      integrals.add(
          point.weight * coefficients.turn_at(point.position),
          std::inner_product(values.begin(), values.begin() + type.n_vertices(), point.values.begin(), -u),
          squared_distance_to_gradient(gradient, exact, type.dimension, point.position, u,
                                       height * point.values[0]));
    }
  }
}
} // namespace

ErrorNorms error_norms(const Discretization &discretization, const Vector &x, const Problem &problem)
{
  const Expression &exact = problem.exact_solution.value();
  const auto add_points = [&](ErrorIntegrals &integrals)
  {
    discretization.for_each_piece(x, [&](const SolutionPiece &piece)
                                  { add_piece(piece, exact, problem.coefficients, integrals); });
  };
  return integrate_errors(problem.is_singular(), discretization.space().communicator(), add_points);
}
} // namespace strata
