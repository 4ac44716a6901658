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

Chebyshev::Chebyshev(const Matrix &matrix, const double lower, const double upper, const unsigned n_steps)
    : Chebyshev(matrix, reciprocal(matrix.diagonal()), lower, upper, n_steps)
{
}

Chebyshev::Chebyshev(const Matrix &matrix, Vector weights, const double lower, const double upper,
                     const unsigned n_steps)
    : matrix(matrix),
      inverse_diagonal(std::move(weights)),
      centre((upper + lower) / 2),
      radius((upper - lower) / 2),
      n_steps(n_steps),
      update(matrix.space().zeros()),
      product(matrix.space().zeros())
{
}

void Chebyshev::apply(const Vector &rhs, Vector &x) const
{
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = update[i] = inverse_diagonal[i] * rhs[i] / centre;

  double rho = radius / centre;
  for (unsigned step = 1; step < n_steps; ++step)
  {
    const double next_rho = 1 / (2 * centre / radius - rho);
    const double of_update = next_rho * rho;
    const double of_residual = 2 * next_rho / radius;
    matrix.apply(x, product);
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      update[i] = of_update * update[i] + of_residual * inverse_diagonal[i] * (rhs[i] - product[i]);
      x[i] += update[i];
    }
    rho = next_rho;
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
  return std::make_unique<Chebyshev>(matrix, lower, upper, static_cast<unsigned>(std::ceil(n_steps)));
}

SmootherScaling::SmootherScaling(const Matrix &matrix, const Vector *mask) : weights(reciprocal(matrix.diagonal()))
{
  // Leaving unknowns out can only lower the largest eigenvalue.
  if (matrix.space().n_unknowns() > 0)
    upper = 1.1 * estimate_spectrum(matrix, 10).largest;
  if (mask != nullptr)
    multiply_entries(weights, *mask, weights);
}

SmootherScaling SmootherScaling::by_row_sums(const Matrix &matrix, const Vector *mask)
{
  SmootherScaling scaling;
  scaling.weights = matrix.space().zeros();
  matrix.apply_absolute(matrix.space().constant(1), scaling.weights);
  scaling.weights = reciprocal(std::move(scaling.weights));
  if (mask != nullptr)
    multiply_entries(scaling.weights, *mask, scaling.weights);
  return scaling;
}
} // namespace strata
