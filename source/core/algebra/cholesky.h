#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <memory>

namespace strata
{
/// A direct solver: the sparse Cholesky factor of CHOLMOD (Chen, Davis, Hager and Rajamanickam, 2008).
/// Every rank holds the whole factor, so that a solve costs one collective operation.
class Cholesky final : public Operator
{
public:
  /// Orders the matrix, which is enough to know the cost. If its kernel is the constants, the solver returns one
  /// of the solutions for a right-hand side that sums to zero.
  Cholesky(const SparseMatrix &matrix, bool is_singular);
  ~Cholesky() override;

  /// Of factorize().
  double floating_point_operations() const;

  /// Throws NotPositiveDefinite, or a RunError if the factor does not fit.
  void factorize();

  void apply(const Vector &rhs, Vector &solution) const override;

private:
  struct Cholmod;
  std::shared_ptr<const Partition> partition;
  std::unique_ptr<Cholmod> cholmod;
};
} // namespace strata
