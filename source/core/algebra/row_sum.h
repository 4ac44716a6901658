#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <algorithm>
#include <limits>

namespace strata
{
/// For rows that come in an order which the processor cannot foresee.
inline void prefetch(const SparseRow &row)
{
  __builtin_prefetch(row.columns);
  __builtin_prefetch(row.columns + row.length);
  __builtin_prefetch(row.values);
  __builtin_prefetch(row.values + row.length / 2);
  __builtin_prefetch(row.values + row.length);
}

inline constexpr std::size_t most_local_entries = std::numeric_limits<int>::max();

/// Lets this many more entries be written after the last row.
inline void make_room(LocalRows &rows, const std::size_t n_more)
{
  const std::size_t needed = rows.starts.back() + n_more;
  if (needed <= rows.columns.size())
    return;

  if (needed > most_local_entries)
    throw std::bad_alloc();
  const std::size_t size = std::min(std::max(needed, 2 * rows.columns.size()), most_local_entries);
  rows.columns.resize(size);
  rows.values.resize(size);
}

/// Gives up the room that is left.
inline void close_rows(LocalRows &rows)
{
  rows.columns.resize(rows.starts.back());
  rows.values.resize(rows.starts.back());
}

/// A sum of sparse rows, as in the product of Gustavson (1978): a dense row, and the list of its columns that are
/// in use. Whether a column is new cannot be predicted, so it is listed without a branch.
class RowSum
{
public:
  explicit RowSum(const std::size_t n_columns)
      : sums(n_columns), states(n_columns, State::unused), used(n_columns + 1)
  {
  }

  void add(const int column, const double value) { add({0, 1, &value, &column}, 1); }

  void add(const SparseRow &row, const double factor)
  {
    add(row, factor, [](const int column) { return column; });
  }

  /// With each entry in the column that a function gives for its own.
  template <typename ColumnOf>
  void add(const SparseRow &row, const double factor, const ColumnOf &column_of)
  {
    double *sum = sums.data();
    State *state = states.data();
    int *next = used.data() + n_used;
    const int length = row.length;
#pragma GCC unroll 4
    for (int k = 0; k < length; ++k)
    {
      const int column = column_of(row.columns[k]);
      *next = column;
      next += static_cast<int>(state[column]);
      state[column] = State::listed;
      sum[column] += factor * row.values[k];
    }
    n_used = next - used.data();
  }

  std::size_t size() const
  {
    return n_used;
  }

  const int *columns() const
  {
    return used.data();
  }

  /// Shows each column with its sum, and starts again from zero.
  template <typename Visitor>
  void drain(const Visitor &visit)
  {
    for (std::size_t k = 0, n = n_used; k < n; ++k)
    {
      const int column = used[k];
      visit(column, sums[column]);
      sums[column] = 0;
      states[column] = State::unused;
    }
    n_used = 0;
  }

  /// The same, into a new last row. close_rows() must follow the last call.
  void drain_into(LocalRows &rows)
  {
    make_room(rows, n_used);
    int end = rows.starts.back();
    drain(
        [&](const int column, const double value)
        {
          rows.columns[end] = column;
          rows.values[end++] = value;
        });
    rows.starts.push_back(end);
  }

private:
  /// By how much the list grows when the column comes up.
  enum class State : unsigned char
  {
    listed = 0,
    unused = 1
  };

  Vector sums;
  std::vector<State> states;
  Buffer<int> used;
  std::size_t n_used = 0;
};
} // namespace strata
