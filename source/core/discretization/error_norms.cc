#include "discretization/error_norms.h"

#include "discretization/cell_errors.h"
#include "discretization/exact_values.h"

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

ErrorNorms error_norms(const Discretization &discretization, const Vector &x, const Problem &problem)
{
  const auto add_points = [&](ErrorIntegrals &integrals)
  {
    // Plain arithmetic is faster than looking it up.
    const bool has_calls = problem.exact_solution.value().text.find('(') != std::string::npos;
    ExactValues *known = has_calls ? discretization.exact_values.get() : nullptr;
    if (known != nullptr)
      known->begin_pass();
    discretization.for_each_piece(x, [&](const SolutionPiece &piece)
                                  { add_cell_errors(piece, problem, known, integrals); });
  };
  return integrate_errors(problem.is_singular(), discretization.space().communicator(), add_points);
}
} // namespace strata
