#pragma once

#include "multilevel/sliced_matrix.h"

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// The product that CG needs, from the lower triangle of a symmetric matrix alone. That halves what it reads.
class SymmetricProduct
{
public:
  /// Whether the matrix is too large for the cache, so that the copy pays.
  static bool pays(const SparseMatrix &matrix) { return matrix.space().local_size() >= 20000; }

  /// The matrix must outlive it, and have a slice of rows on this rank. It does not communicate.
  explicit SymmetricProduct(const SparseMatrix &matrix);

  /// result = Ax. Returns this rank's part of x'Ax. Other ranks may call SparseMatrix::apply() for it.
  double apply(const Vector &x, Vector &result) const;

private:
  /// Rows move only within a window, in which they are sorted by their length.
  static constexpr std::size_t window = 32 * slice_height;

  const SparseMatrix &matrix;
  /// The row in each slot. Those that fill the last slice have no entries.
  Buffer<unsigned> rows;
  SlicedMatrix<double> lower;
  /// By place among the ghosts.
  std::vector<MatrixEntry> across_ranks;
};
} // namespace strata
