#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// Tells which entries of a matrix with a positive diagonal tie two unknowns together, in the sense that an error
/// of low energy hardly differs between them. With m_i = max_k(-a_ik), the measure compares -a_ij with m_i and
/// m_j. Unlike the usual |a_ij| / sqrt(a_ii a_jj), it is not misled by the positive entries of stretched cells.
class Strength
{
public:
  Strength(const SparseMatrix &matrix, double threshold);

  /// -a_ij > threshold sqrt(m_i m_j), for entry k of one of this rank's rows. It is symmetric, and fails across a
  /// jump in the coefficient.
  bool is_mutual(const SparseRow &row, const int k) const
  {
    const double pull = -row.values[k];
    return pull > 0 && pull > threshold * root_of_row[row.index] * root_of_column[row.columns[k]];
  }

  /// -a_ij > threshold m_i: unknown i follows unknown j, which need not return the favour.
  bool follows(const SparseRow &row, const int k) const
  {
    return -row.values[k] > threshold * root_of_row[row.index] * root_of_row[row.index];
  }

  /// The diagonal outweighs all that pulls on this unknown, so it needs no coarse level.
  bool is_isolated(const std::size_t row) const { return isolated[row]; }

private:
  double threshold;
  /// sqrt(m)
  Vector root_of_row, root_of_column;
  std::vector<bool> isolated;
};
} // namespace strata
