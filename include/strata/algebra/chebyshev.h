#pragma once

#include <strata/algebra/operator.h>

namespace strata
{
/// The fixed polynomial in D^-1 A, D = diag(A), that is closest to A^-1 on an interval of eigenvalues of D^-1 A:
/// the Chebyshev iteration from zero (Saad, Iterative Methods for Sparse Linear Systems, algorithm 12.1).
/// It is linear and symmetric, and positive definite if no eigenvalue lies above the interval.
class Chebyshev final : public Operator
{
public:
  /// It costs n_steps - 1 products with the matrix, which must outlive it.
  Chebyshev(const Matrix &matrix, double lower, double upper, unsigned n_steps);

  /// With these weights in the place of D^-1.
  Chebyshev(const Matrix &matrix, Vector weights, double lower, double upper, unsigned n_steps);

  void apply(const Vector &rhs, Vector &x) const override;

private:
  const Matrix &matrix;
  Vector inverse_diagonal;
  double centre;
  double radius;
  unsigned n_steps;
  mutable Vector update, product;
};

/// The inverse of a matrix that its diagonal preconditions well, such as a mass matrix, to a relative accuracy.
std::unique_ptr<Operator> polynomial_inverse(const Matrix &matrix, double accuracy);

/// A smoother damps the eigenvalues of D^-1 A in the upper part of the spectrum. This has its D^-1, and an
/// estimate from above of the largest of them. If there is a mask, it changes only the unknowns where that is 1.
struct SmootherScaling
{
  SmootherScaling(const Matrix &matrix, const Vector *mask);

  /// With the sums of the |a_ij| of each row for D. No eigenvalue then exceeds 1, so none has to be estimated
  /// (Baker, Falgout, Kolev and Yang, 2011).
  static SmootherScaling by_row_sums(const Matrix &matrix, const Vector *mask);

  /// Of the eigenvalues that a smoother of this degree damps.
  double lower(const unsigned degree) const { return upper / (2 + 3 * degree); }

  Vector weights;
  double upper = 1;

private:
  SmootherScaling() = default;
};
} // namespace strata
