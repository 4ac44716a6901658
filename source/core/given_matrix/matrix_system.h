#pragma once

#include "given_matrix/floating_rows.h"

namespace strata
{
/// The system of a matrix that a user has brought.
class MatrixSystem final : public LinearSystem
{
public:
  /// Throws an InputError if it is plainly indefinite. Collective.
  MatrixSystem(const LoosePieces &survey, const FloatingRows &floating, NearNullSpace near_null_space);

  const Matrix &matrix() const override { return *stiffness; }

  const Vector &rhs() const override { return loads.front(); }

  SparseMatrixPtr sparse_matrix() const override { return stiffness; }

  SolutionSummary summarize(const Vector &x) const override { return summarize_unknowns(*stiffness, x); }

  Vector mean_weights() const override { return space().constant(1); }

  SystemScales scales() const override
  {
    return {lowest_eigenvalue, std::sqrt(static_cast<double>(space().n_unknowns()))};
  }

  /// All right-hand sides. At first there is one, which is zero.
  std::vector<Vector> loads;

private:
  SparseMatrixPtr stiffness;
  /// An estimate of the smallest that is not zero.
  double lowest_eigenvalue;
};

/// Throws an InputError unless the vectors are few enough, finite and not zero. Collective.
void check_near_null_space(const std::vector<Vector> &vectors, const GivenMatrix &given);

/// The most of those, and the largest block size.
constexpr std::size_t most_modes = 32;
} // namespace strata
