#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// The order in which a packed level keeps its unknowns, in slices of eight slots. Rows move only within a window
/// that fits the cache, so the locality of the given order is kept.
struct RowOrder
{
  std::size_t n_slices() const;

  /// The row in each slot, or -1 for padding.
  Buffer<int> rows = {};

  // The rest is for Gauss-Seidel. The rows that it leaves out are in the slices after these.
  std::size_t n_smoothed_slices = 0;
  /// For each slice, the first slot of its colour. An entry is in the lower triangle if its column comes before
  /// it.
  std::vector<int> bounds = {};
  /// For each slice, the most entries that a row has in either triangle.
  std::vector<int> lower_widths = {}, upper_widths = {};
};

/// Puts rows of like length together, which saves padding.
RowOrder order_by_length(const LocalRows &rows);

/// Colours each window so that no two rows of a slice are coupled. A sweep can then take a slice at once, and is
/// still Gauss-Seidel. If there is a mask, only the rows where it is not zero are to be smoothed.
RowOrder order_for_smoothing(const SparseMatrix &matrix, const Vector *mask);
} // namespace strata
