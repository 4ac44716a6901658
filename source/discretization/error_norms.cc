#include <strata/discretization/error_norms.h>

#include <strata/discretization/cell_quadrature.h>

#include <cmath>

namespace strata
{
ErrorNorms error_norms(const Discretization &discretization, const Vector &x, const Problem &problem)
{
  const Expression &exact = problem.exact_solution.value();

  // The integrals of 1, e, e^2 and |grad e|^2 for the error e = u - exact + shift.
  const auto integrate = [&](const double shift)
  {
    std::array<double, 4> integrals{};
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
              double error = shift - exact(point.position);
              Point gradient_error = difference({}, exact.gradient(point.position, step));
              for (unsigned v = 0; v < type.n_vertices(); ++v)
              {
                const double value = piece.values[piece.mesh.vertex_of(c, v)];
                error += value * point.values[v];
                add_scaled(gradient_error, value, point.gradients[v]);
              }
              integrals[0] += point.weight;
              integrals[1] += point.weight * error;
              integrals[2] += point.weight * error * error;
              integrals[3] += point.weight * inner_product(gradient_error, gradient_error);
            }
        });
    discretization.space().communicator().sum_in_place(integrals.data(), integrals.size());
    return integrals;
  };

  std::array<double, 4> integrals = integrate(0);
  if (problem.is_singular())
    integrals = integrate(-integrals[1] / integrals[0]);
  return {std::sqrt(integrals[2]), std::sqrt(integrals[3])};
}
} // namespace strata
