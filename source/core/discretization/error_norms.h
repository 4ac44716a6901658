#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
/// Sums up an error e, to which a constant shift is added.
class ErrorIntegrals
{
public:
  void add(double weight, double error, double square_of_gradient);

  /// The same for the points of a cell, whose weights all take a factor. The last is the integral of the square.
  template <std::size_t n>
  void add(const std::array<double, n> &weights, const double factor, const double *errors, const double square)
  {
    std::array<double, 3> own{};
    for (std::size_t q = 0; q < n; ++q)
    {
      const double weighted = weights[q] * (errors[q] + shift);
      own = {own[0] + weights[q], own[1] + weighted, own[2] + weighted * (errors[q] + shift)};
    }
    sums = {sums[0] + factor * own[0], sums[1] + factor * own[1], sums[2] + factor * own[2], sums[3] + square};
  }

  void sum_over_ranks(const Communicator &communicator) { communicator.sum_in_place(sums.data(), sums.size()); }

  ErrorNorms norms() const;

  /// Empty sums, with the shift that takes the mean off the error seen so far.
  ErrorIntegrals shifted_to_mean_zero() const;

private:
  double shift = 0;
  /// Of 1, e, e^2 and |grad e|^2.
  std::array<double, 4> sums{};
};

/// The function adds this rank's points. It is called twice if the error counts only up to a constant.
ErrorNorms integrate_errors(bool up_to_constant, const Communicator &communicator,
                            const std::function<void(ErrorIntegrals &)> &add_points);

/// The distance of u from the problem's exact solution, by Gauss quadrature of degree 5. If the problem is
/// singular, the two are compared up to a constant.
ErrorNorms error_norms(const Discretization &discretization, const Vector &x, const Problem &problem);

/// By differences within a cell with this shortest edge, and precise enough for the error of elements of a degree.
Point gradient_for_degree(const Expression &function, const Point &point, double shortest_edge, unsigned degree);
} // namespace strata
