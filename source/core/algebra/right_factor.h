#pragma once

#include "algebra/halo.h"

#include <strata/algebra/sparse_matrix.h>

#include <algorithm>
#include <boost/core/noncopyable.hpp>

namespace strata
{
/// The rows of a matrix B for all local columns of another, which has B's rows as its columns.
class RightFactor : boost::noncopyable
{
public:
  RightFactor(const SparseMatrix &left, const SparseMatrix &right)
      : columns(*right.columns()), rows(&right.local_rows())
  {
    if (right.space().communicator().size() == 1)
      return;
    // The ghosts of B keep their columns for now.
    std::for_each(right.halo().ghosts().begin(), right.halo().ghosts().end(), std::ref(columns));
    const std::vector<MatrixEntry> fetched = fetch_rows(left.halo(), right);
    const LocalRows &own = right.local_rows();
    extended.starts = own.starts;
    extended.columns.resize(own.columns.size() + fetched.size());
    extended.values.resize(extended.columns.size());
    std::copy(own.values.begin(), own.values.end(), extended.values.begin());
    std::copy(own.columns.begin(), own.columns.end(), extended.columns.begin());
    auto entry = fetched.begin();
    for (const GlobalIndex row : left.halo().ghosts())
    {
      int end = extended.starts.back();
      for (; entry != fetched.end() && entry->row == row; ++entry, ++end)
      {
        extended.columns[end] = columns(entry->column);
        extended.values[end] = entry->value;
      }
      extended.starts.push_back(end);
    }
    ghosts = columns.sort_ghosts(extended.columns);
    rows = &extended;
  }

  LocalColumns columns;
  std::vector<GlobalIndex> ghosts;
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

  LocalRows extended;
};
} // namespace strata
