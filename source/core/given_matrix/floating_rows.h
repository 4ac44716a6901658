#pragma once

#include "given_matrix/given_matrix.h"
#include "graph/matrix_graph.h"

#include <strata/discretization/linear_system.h>

namespace strata
{
/// The kernel of a matrix, as far as the sums of its rows show it.
struct FloatingRows
{
  /// Each is a set of connected rows that all sum to zero.
  FloatingPieces pieces;
  /// The constants are in the kernel.
  bool is_singular = false;
  /// If the rows of one sum to zero only up to their rounding: what is taken off the diagonal to make that exact.
  std::optional<Vector> excess;
  std::vector<std::string> notes;
};

/// The pieces of a matrix that may float. With rounded entries, that depends on the loads. All functions are
/// collective.
class LoosePieces
{
public:
  LoosePieces(std::shared_ptr<const GivenMatrix> checked, Vector sums);

  /// Throws an InputError if there is no solution on one.
  FloatingRows under(const std::vector<Vector> &loads) const;

  const std::shared_ptr<const GivenMatrix> given;
  const Vector row_sums;
  /// Its lowest eigenvalue, if one search has shown that no piece is loose.
  const std::optional<double> if_held;

private:
  /// Beyond the rounding of double precision.
  bool has_excess(std::size_t row) const;
  void judge_rounded_pieces();
  /// For each piece, the sum of the first load that does not balance on it, or 0.
  Vector excess_loads(const std::vector<Vector> &loads) const;
  void check_solvable(const Vector &excess) const;

  const SparseMatrix &matrix;
  Communicator communicator;
  std::optional<RowPieces> pieces;
  /// They have only small sums.
  std::vector<bool> is_loose;
  /// Their sums are more than negligible, but no more than the digits of the entries explain.
  std::vector<bool> is_rounded;
  int n_digits = 0;
};
} // namespace strata
