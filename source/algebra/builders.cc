#include <strata/algebra/builders.h>

#include "algebra/row_sum.h"

#include <algorithm>

namespace strata
{
namespace
{
void combine(const Repeats repeats, double &entry, const double value)
{
  entry = repeats == Repeats::add ? entry + value : repeats == Repeats::maximum ? std::max(entry, value) : value;
}

/// The function gives a view of each row, with global columns.
template <typename RowAt>
SparseMatrixPtr make_matrix(const std::shared_ptr<const Partition> &rows,
                            const std::shared_ptr<const Partition> &columns, const RowAt &row_at)
{
  std::size_t n_entries = 0;
  for (std::size_t i = 0; i < rows->local_size(); ++i)
    n_entries += row_at(i).length;
  LocalRows entries;
  make_room(entries, n_entries);
  entries.starts.resize(rows->local_size() + 1);
  for (std::size_t i = 0; i < rows->local_size(); ++i)
  {
    const SparseRow row = row_at(i);
    std::copy_n(row.columns, row.length, entries.columns.begin() + entries.starts[i]);
    std::copy_n(row.values, row.length, entries.values.begin() + entries.starts[i]);
    entries.starts[i + 1] = entries.starts[i] + row.length;
  }
  return make_sparse_matrix(rows, columns, std::move(entries));
}
} // namespace

void CompressedRows::reserve(const std::size_t n_entries)
{
  columns.reserve(n_entries);
  values.reserve(n_entries);
}

SparseMatrixPtr CompressedRows::to_matrix(const std::shared_ptr<const Partition> &row_partition,
                                          const std::shared_ptr<const Partition> &column_partition) const
{
  return make_matrix(row_partition, column_partition, [&](const std::size_t i) { return row(i); });
}

MatrixBuilder::MatrixBuilder(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                             const Repeats repeats)
    : row_partition(std::move(rows)),
      column_partition(std::move(columns)),
      repeats(repeats),
      owned_rows(row_partition->local_size()),
      entries_for_rank(row_partition->communicator().size())
{
}

void MatrixBuilder::insert(const MatrixEntry &entry)
{
  if (!row_partition->owns(entry.row))
  {
    entries_for_rank[row_partition->owner(entry.row)].push_back(entry);
    return;
  }
  Row &row = owned_rows[entry.row - row_partition->first()];
  if (row.columns.empty())
  {
    constexpr std::size_t short_row = 9;
    row.columns.reserve(short_row);
    row.values.reserve(short_row);
  }
  const auto place = std::lower_bound(row.columns.begin(), row.columns.end(), entry.column);
  const auto value = row.values.begin() + (place - row.columns.begin());
  if (place != row.columns.end() && *place == entry.column)
    combine(repeats, *value, entry.value);
  else
  {
    row.columns.insert(place, entry.column);
    row.values.insert(value, entry.value);
  }
}

void MatrixBuilder::insert_cell_matrix(const unsigned n, const GlobalIndex *unknowns, const double *values)
{
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; j < n; ++j)
      if (unknowns[i] >= 0 && unknowns[j] >= 0)
        insert({unknowns[i], unknowns[j], values[i * n + j]});
}

SparseMatrixPtr MatrixBuilder::finish()
{
  for (const MatrixEntry &entry : row_partition->communicator().exchange(entries_for_rank))
    insert(entry);

  const std::vector<Row> rows = std::move(owned_rows);
  return make_matrix(row_partition, column_partition,
                     [&](const std::size_t i)
                     {
                       return SparseRow{static_cast<int>(i), static_cast<int>(rows[i].columns.size()),
                                        rows[i].values.data(), rows[i].columns.data()};
                     });
}

VectorBuilder::VectorBuilder(const Partition &partition, const Repeats repeats)
    : partition(partition),
      repeats(repeats),
      owned(partition.zeros()),
      entries_for_rank(partition.communicator().size())
{
}

void VectorBuilder::insert(const GlobalIndex unknown, const double value)
{
  if (partition.owns(unknown))
    combine(repeats, owned[unknown - partition.first()], value);
  else if (unknown >= 0)
    entries_for_rank[partition.owner(unknown)].push_back({unknown, value});
}

Vector VectorBuilder::finish()
{
  for (const Entry &entry : partition.communicator().exchange(entries_for_rank))
    insert(entry.unknown, entry.value);
  return std::move(owned);
}

SparseMatrixPtr diagonal_matrix(const std::shared_ptr<const Partition> &partition, const Vector &entries)
{
  CompressedRows rows;
  GlobalIndex column = partition->first();
  for (const double entry : entries)
  {
    rows.append(column++, entry);
    rows.end_row();
  }
  return rows.to_matrix(partition, partition);
}
} // namespace strata
