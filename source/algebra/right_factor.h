#pragma once

#include "algebra/halo.h"

#include <strata/algebra/sparse_matrix.h>

#include <algorithm>

namespace strata
{
/// The rows of a matrix B for all local columns of another, which has B's rows as its columns.
class RightFactor
{
public:
  RightFactor(const SparseMatrix &left, const SparseMatrix &right)
      : ghosts(right.halo().ghosts()), columns(*right.columns()), rows(&right.local_rows())
  {
    if (columns.communicator().size() == 1)
      return;
    const std::vector<MatrixEntry> fetched = fetch_rows(left.halo(), right);
    for (const MatrixEntry &entry : fetched)
      if (!columns.owns(entry.column))
        ghosts.push_back(entry.column);
    std::sort(ghosts.begin(), ghosts.end());
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

    const LocalRows &own = right.local_rows();
    const auto n_own = static_cast<int>(columns.local_size());
    extended.starts = own.starts;
    extended.columns.resize(own.columns.size() + fetched.size());
    extended.values.resize(extended.columns.size());
    std::copy(own.values.begin(), own.values.end(), extended.values.begin());
    std::transform(own.columns.begin(), own.columns.end(), extended.columns.begin(),
                   [&](const int column)
                   { return column < n_own ? column : local_column(right.halo().ghosts()[column - n_own]); });
    auto entry = fetched.begin();
    for (const GlobalIndex row : left.halo().ghosts())
    {
      int end = extended.starts.back();
      for (; entry != fetched.end() && entry->row == row; ++entry, ++end)
      {
        extended.columns[end] = local_column(entry->column);
        extended.values[end] = entry->value;
      }
      extended.starts.push_back(end);
    }
    rows = &extended;
  }

  RightFactor(const RightFactor &) = delete;
  RightFactor &operator=(const RightFactor &) = delete;

  std::size_t n_columns() const { return columns.local_size() + ghosts.size(); }

  GlobalIndex global_column(const std::size_t column) const
  {
    return column < columns.local_size() ? columns.first() + static_cast<int>(column)
                                         : ghosts[column - columns.local_size()];
  }

  std::vector<GlobalIndex> ghosts;
  const Partition &columns;
  const LocalRows *rows;

private:
  static std::vector<MatrixEntry> fetch_rows(const Halo &halo, const SparseMatrix &matrix)
  {
    const std::vector<GlobalIndex> indices = matrix.column_indices();
    const std::vector<int> readers = halo.readers();
    std::vector<std::vector<MatrixEntry>> for_rank(matrix.space().communicator().size());
    for (std::size_t s = 0; s < readers.size(); ++s)
    {
      const SparseRow row = matrix.row(halo.shared()[s]);
      for (int k = 0; k < row.length; ++k)
        for_rank[readers[s]].push_back(
            {matrix.space().first() + row.index, indices[row.columns[k]], row.values[k]});
    }
    return matrix.space().communicator().exchange(for_rank);
  }

  int local_column(const GlobalIndex column) const
  {
    if (columns.owns(column))
      return column - columns.first();
    return static_cast<int>(columns.local_size() +
                            (std::lower_bound(ghosts.begin(), ghosts.end(), column) - ghosts.begin()));
  }

  LocalRows extended;
};
} // namespace strata
