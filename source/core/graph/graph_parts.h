#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// A matrix whose rows have moved.
struct MovedRows
{
  SparseMatrixPtr matrix;
  /// The number that each of this rank's rows had before.
  std::vector<int> numbers;
};

/// Gives the ranks parts of one size with few entries between them, and numbers the rows of each anew if they are
/// scattered. The matrix is symmetric, and has under 2^31 rows. Those of a block are consecutive, and stay so.
/// Collective.
MovedRows share_out_rows(SparseMatrixPtr matrix, int block_size);
} // namespace strata
