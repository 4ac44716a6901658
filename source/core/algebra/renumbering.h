#pragma once

#include <strata/algebra/sparse_matrix.h>

// A product with a sparse matrix waits for x, unless unknowns that are neighbours are also close in number.
// Aggregation too gives rounder aggregates if it advances in a front. An *order* lists the old number of each new
// one. A *graph* is the pattern of some rows, without values.

namespace strata
{
/// The arrays of compressed rows, which may be a caller's. A graph has null for its values.
struct RowArrays
{
  RowArrays(const std::size_t n_rows, const int *starts, const int *columns, const double *values)
      : n_rows(n_rows), starts(starts), columns(columns), values(values)
  {
  }

  RowArrays(const LocalRows &rows)
      : RowArrays(rows.size(), rows.starts.data(), rows.columns.data(),
                  rows.values.empty() ? nullptr : rows.values.data())
  {
  }

  std::size_t n_rows;
  const int *starts, *columns;
  const double *values;
};

/// A matrix whose rows have moved.
struct MovedRows
{
  SparseMatrixPtr matrix;
  /// The number that each of this rank's rows had before.
  std::vector<int> numbers;
};

/// Whether a good share of the entries lie much further from the diagonal than in a grid.
bool is_scattered(const RowArrays &graph);

/// Front after front, as Cuthill and McKee (1969) do. Columns beyond the rows are passed over.
std::vector<int> order_by_fronts(const RowArrays &graph);

/// Each block of consecutive unknowns comes whole at the place of its first, as ML and hypre need it.
std::vector<int> in_whole_blocks(const std::vector<int> &order, int block_size);

/// The new number of each old one.
std::vector<int> inverse_of(const std::vector<int> &order);

/// The rows that a range of an order lists, with the columns numbered anew. Columns beyond the numbers stay.
LocalRows renumbered(const RowArrays &rows, const int *first, const int *end, const std::vector<int> &numbers);
} // namespace strata
