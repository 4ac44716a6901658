#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// Tells which entries of a matrix with a positive diagonal tie two unknowns together, in the sense that an error
/// of low energy hardly differs between them.
///
/// With m_i = max_k(-a_ik), an entry counts if -a_ij exceeds a bar b_i that is a share of m_i. Stretched cubes
/// have large positive entries, which cancel negative ones of up to 0.4 m_i, so there the bar must be high.
/// Elsewhere a low bar gives smoother basis functions. So with p_i the largest positive entry off the diagonal,
/// b_i = min(threshold m_i, (threshold / 2) m_i + 3 p_i).
///
/// Obtuse tetrahedra have a few positive entries too, and that bar makes their aggregates small. A *lenient* one
/// is min(1.15 threshold, threshold / 3 + 4 max(0, q_i - 0.12)) m_i, where q_i is the sum of the positive entries
/// over that of the negative ones. Its levels are cheaper, and need a good smoother. Its top lies above the m_i /
/// 2 that stretched cubes have across their long side at an insulated boundary.
class Strength
{
public:
  Strength(const SparseMatrix &matrix, double threshold, bool is_lenient = false);

  /// -a_ij > sqrt(b_i b_j), for entry k of one of this rank's rows. It is symmetric, and fails across a jump in
  /// the coefficient.
  bool is_mutual(const SparseRow &row, const int k) const
  {
    return -row.values[k] > root_of_row[row.index] * root_of_column[row.columns[k]];
  }

  /// -a_ij > b_i: unknown i follows unknown j, which need not return the favour.
  bool follows(const SparseRow &row, const int k) const
  {
    return -row.values[k] > root_of_row[row.index] * root_of_row[row.index];
  }

  /// The same with threshold / 5 for threshold / 2: a basis function may spread from j to i.
  bool may_spread(const SparseRow &row, const int k) const { return -row.values[k] > spreading_bar[row.index]; }

  /// The diagonal outweighs all that pulls on this unknown, so it needs no coarse level.
  bool is_isolated(const std::size_t row) const { return roles[row] == Role::isolated; }

  /// It has far more neighbours than the others. If basis functions spread to it, all would overlap there, and the
  /// coarse matrix would be full. So it keeps a basis function of its own, and is tied to nobody.
  bool is_hub(const std::size_t row) const { return roles[row] == Role::hub; }

private:
  /// sqrt(b)
  Vector root_of_row, root_of_column;
  Vector spreading_bar;

  enum class Role : unsigned char
  {
    ordinary,
    isolated,
    hub
  };

  std::vector<Role> roles;
};
} // namespace strata
