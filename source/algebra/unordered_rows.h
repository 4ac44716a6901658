#pragma once

#include "algebra/renumbering.h"

namespace strata
{
/// Collects this rank's rows of a matrix in any order, each at most once. Its columns are global.
class UnorderedRows
{
public:
  explicit UnorderedRows(const std::size_t n_rows) : arrival(n_rows, 0) { rows.starts.push_back(0); }

  bool has(const std::size_t row) const { return arrival[row] > 0; }

  void begin(const std::size_t row)
  {
    arrival[row] = static_cast<int>(rows.size());
    rows.starts.push_back(rows.starts.back());
  }

  /// To the row that was begun last, which should be short.
  void add(const GlobalIndex column, const double value)
  {
    for (int k = rows.starts[rows.size() - 1]; k < rows.starts.back(); ++k)
      if (rows.columns[k] == column)
      {
        rows.values[k] += value;
        return;
      }
    rows.columns.push_back(column);
    rows.values.push_back(value);
    ++rows.starts.back();
  }

  /// Collective.
  SparseMatrixPtr to_matrix(const std::shared_ptr<const Partition> &row_partition,
                            const std::shared_ptr<const Partition> &column_partition) const
  {
    return make_sparse_matrix(row_partition, column_partition,
                              renumbered(rows, arrival.data(), arrival.data() + arrival.size(), {}));
  }

private:
  /// The first is empty, and stands for all that never come.
  LocalRows rows;
  std::vector<int> arrival;
};
} // namespace strata
