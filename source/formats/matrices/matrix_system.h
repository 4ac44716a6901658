#pragma once

#include "formats/matrices/matrix_files.h"

#include <strata/discretization/linear_system.h>

namespace strata
{
/// The system of some files, with its rows shared out among the ranks.
class MatrixSystem final : public LinearSystem
{
public:
  /// Collective.
  explicit MatrixSystem(const MatrixFiles &files);

  const Matrix &matrix() const override { return *stiffness; }

  const Vector &rhs() const override { return loads.front(); }

  SparseMatrixPtr sparse_matrix() const override { return stiffness; }

  SolutionSummary summarize(const Vector &x) const override { return summarize_unknowns(*stiffness, x); }

  Vector mean_weights() const override { return space().constant(1); }

  SystemScales scales() const override
  {
    return {lowest_eigenvalue, std::sqrt(static_cast<double>(space().n_unknowns()))};
  }

  /// All right-hand sides.
  std::vector<Vector> loads;

private:
  SparseMatrixPtr stiffness;
  double lowest_eigenvalue;
};
} // namespace strata
