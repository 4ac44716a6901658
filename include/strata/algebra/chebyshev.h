#pragma once

#include <strata/algebra/operator.h>

namespace strata
{
/// The polynomial of degree - 1 that is closest to 1 / lambda on an interval: the Chebyshev iteration from zero
/// (Saad, Iterative Methods for Sparse Linear Systems, algorithm 12.1).
struct ChebyshevPolynomial
{
  /// d = of_update d + of_residual r, and x += d.
  struct Step
  {
    double of_update, of_residual;
  };

  /// By the recurrence, which is stable at any degree.
  std::vector<Step> steps() const;

  /// The same as a product, which needs no d: x += length r for each of these, the inverses of the roots.
  std::vector<double> step_lengths() const;

  double lower, upper;
  unsigned degree;
};

/// That polynomial in D^-1 A, D = diag(A), as an approximation of A^-1. It is linear and symmetric, and positive
/// definite if no eigenvalue lies above the interval.
class Chebyshev final : public Operator
{
public:
  /// It costs degree - 1 products with the matrix, which must outlive it. The weights are D^-1.
  Chebyshev(const Matrix &matrix, Vector weights, const ChebyshevPolynomial &polynomial);

  void apply(const Vector &rhs, Vector &x) const override;

private:
  const Matrix &matrix;
  Vector weights;
  std::vector<ChebyshevPolynomial::Step> steps;
  mutable Vector update, product;
};

/// The inverse of a matrix that its diagonal preconditions well, such as a mass matrix, to a relative accuracy.
std::unique_ptr<Operator> polynomial_inverse(const Matrix &matrix, double accuracy);

/// The polynomial that damps the upper part of the spectrum of D^-1 A. It estimates the largest eigenvalue.
ChebyshevPolynomial smoothing_polynomial(const Matrix &matrix, unsigned degree);

/// The same if no eigenvalue exceeds this.
inline ChebyshevPolynomial smoothing_polynomial(const double upper, const unsigned degree)
{
  return {upper / (2 + 3 * degree), upper, degree};
}
} // namespace strata
