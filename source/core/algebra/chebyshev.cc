#include <strata/algebra/chebyshev.h>

#include <strata/algebra/lanczos.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
/// A few steps of Lanczos on D^-1 A. The estimates lie inside the spectrum.
Spectrum estimate_spectrum(const Matrix &matrix, const unsigned n_steps)
{
  const Vector diagonal = matrix.diagonal();
  LanczosControl control;
  control.diagonal = &diagonal;
  control.maximum_steps = n_steps;
  return extreme_eigenvalues(matrix.space(), matrix, DiagonalPreconditioner(reciprocal(diagonal)), control);
}
} // namespace

std::vector<ChebyshevPolynomial::Step> ChebyshevPolynomial::steps() const
{
  const double centre = (upper + lower) / 2, radius = (upper - lower) / 2;
  std::vector<Step> all{{0, 1 / centre}};
  for (double rho = radius / centre; all.size() < degree;)
  {
    const double next_rho = 1 / (2 * centre / radius - rho);
    all.push_back({next_rho * rho, 2 * next_rho / radius});
    rho = next_rho;
  }
  return all;
}

std::vector<double> ChebyshevPolynomial::step_lengths() const
{
  std::vector<double> lengths(degree);
  for (unsigned k = 0; k < degree; ++k)
    lengths[k] = 2 / (upper + lower + (upper - lower) * std::cos(M_PI * (k + 0.5) / degree));
  return lengths;
}

Chebyshev::Chebyshev(const Matrix &matrix, Vector weights, const ChebyshevPolynomial &polynomial)
    : matrix(matrix),
      weights(std::move(weights)),
      steps(polynomial.steps()),
      update(matrix.space().zeros()),
      product(update)
{
}

void Chebyshev::apply(const Vector &rhs, Vector &x) const
{
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = update[i] = steps.front().of_residual * weights[i] * rhs[i];
  for (std::size_t k = 1; k < steps.size(); ++k)
  {
    const auto [of_update, of_residual] = steps[k];
    matrix.apply(x, product);
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      update[i] = of_update * update[i] + of_residual * weights[i] * (rhs[i] - product[i]);
      x[i] += update[i];
    }
  }
}

std::unique_ptr<Operator> polynomial_inverse(const Matrix &matrix, const double accuracy)
{
  // The lower end takes about sqrt(kappa) steps to show, and for Q1 masses kappa is up to 3^d.
  Spectrum spectrum = estimate_spectrum(matrix, 40);
  if (!spectrum.converged && spectrum.condition_number() > 30)
    spectrum = estimate_spectrum(matrix, 1000);
  const double upper = 1.05 * spectrum.largest;
  const double lower = std::max(0.9 * spectrum.smallest.front(), 1e-7 * upper);
  // After k steps the error is 1 / cosh(k acosh((upper + lower) / (upper - lower))).
  const double n_steps = std::acosh(1 / accuracy) / std::acosh((upper + lower) / (upper - lower));
  return std::make_unique<Chebyshev>(matrix, reciprocal(matrix.diagonal()),
                                     ChebyshevPolynomial{lower, upper, static_cast<unsigned>(std::ceil(n_steps))});
}

ChebyshevPolynomial smoothing_polynomial(const Matrix &matrix, const unsigned degree)
{
  return smoothing_polynomial(matrix.space().n_unknowns() > 0 ? 1.1 * estimate_spectrum(matrix, 10).largest : 1,
                              degree);
}
} // namespace strata
