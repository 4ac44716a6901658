#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
struct SolutionSummary
{
  /// a(u, u)
  double energy;
  /// The largest nodal value.
  double maximum;
};

/// A x = b, from a mesh or from a file. All functions are collective.
class LinearSystem
{
public:
  virtual ~LinearSystem() = default;

  virtual const Matrix &matrix() const = 0;
  virtual const Vector &rhs() const = 0;

  const Space &space() const { return matrix().space(); }

  /// The same matrix, or null if it is not stored as a sparse one.
  virtual SparseMatrixPtr sparse_matrix() const { return nullptr; }

  virtual SolutionSummary summarize(const Vector &x) const = 0;

  /// The weights with which the entries of x count in the mean of u, up to a common factor.
  virtual Vector mean_weights() const = 0;
};

struct MatrixProblem;

std::unique_ptr<LinearSystem> make_matrix_system(const MatrixProblem &problem, const Communicator &communicator);

/// x'Ax and the largest entry of x, for a matrix on a Partition.
SolutionSummary summarize_unknowns(const Matrix &matrix, const Vector &x);

/// The function g that has the Dirichlet values and is zero at the unknowns, so that u = x + g.
struct DirichletLifting
{
  /// a(g, psi_i)
  Vector products;
  /// a(g, g)
  double energy = 0;
  double largest_value = 0;

  /// Of u.
  SolutionSummary summarize(const Matrix &matrix, const Vector &x) const;
};
} // namespace strata
