#include <strata/discretization/error_norms.h>

#include <strata/discretization/cell_quadrature.h>

#include <cmath>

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

ErrorNorms error_norms(const Discretization &discretization, const Vector &x, const Problem &problem)
{
  const Expression &exact = problem.exact_solution.value();

  const auto add_points = [&](ErrorIntegrals &integrals)
  {
    discretization.for_each_piece(
        x,
        [&](const SolutionPiece &piece)
        {
          const CellType type = piece.mesh.type;
          CellQuadrature quadrature(type, 3);
          for (std::size_t c = 0; c < piece.mesh.n_cells(); ++c)
            for (const QuadraturePoint &point : quadrature.on_cell(piece.mesh.cell(c)))
            {
              // The step keeps the differences inside the cell, where the exact solution has no kink.
              const double step = 1e-3 / distance(point.gradients[0], {}) * point.values[0];
              double error = -exact(point.position);
              Point gradient_error = difference({}, exact.gradient(point.position, step));
              for (unsigned v = 0; v < type.n_vertices(); ++v)
              {
                const double value = piece.values[piece.mesh.vertex_of(c, v)];
                error += value * point.values[v];
                add_scaled(gradient_error, value, point.gradients[v]);
              }
              integrals.add(point.weight, error, inner_product(gradient_error, gradient_error));
            }
        });
  };
  return integrate_errors(problem.is_singular(), discretization.space().communicator(), add_points);
}
} // namespace strata
