#include <strata/algebra/builders.h>

#include "algebra/renumbering.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

namespace strata
{
namespace
{
void combine(const Repeats repeats, double &entry, const double value)
{
  entry = repeats == Repeats::add ? entry + value : repeats == Repeats::maximum ? std::max(entry, value) : value;
}
} // namespace

CompressedRows::CompressedRows(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                               const std::vector<GlobalIndex> &ghosts)
    : row_partition(std::move(rows)), column_partition(std::move(columns)), numbering(*column_partition)
{
  std::for_each(ghosts.begin(), ghosts.end(), std::ref(numbering));
}

int CompressedRows::end_row()
{
  if (entries.columns.size() > most_local_entries)
    throw std::bad_alloc();
  entries.starts.push_back(static_cast<int>(entries.columns.size()));
  return static_cast<int>(entries.size());
}

void CompressedRows::reserve(const std::size_t n_entries)
{
  entries.columns.reserve(n_entries);
  entries.values.reserve(n_entries);
}

SparseMatrixPtr CompressedRows::finish()
{
  return make_sparse_matrix(row_partition, column_partition, std::move(entries), numbering);
}

SparseMatrixPtr CompressedRows::finish(const std::vector<int> &order)
{
  entries = renumbered(entries, order.data(), order.data() + order.size(), {});
  return finish();
}

MatrixBuilder::MatrixBuilder(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                             const Repeats repeats)
    : row_partition(std::move(rows)),
      column_partition(std::move(columns)),
      numbering(*column_partition),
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
  const int column = numbering(entry.column);
  const auto place = std::lower_bound(row.columns.begin(), row.columns.end(), column);
  const auto value = row.values.begin() + (place - row.columns.begin());
  if (place != row.columns.end() && *place == column)
    combine(repeats, *value, entry.value);
  else
  {
    row.columns.insert(place, column);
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
  LocalRows entries;
  make_room(entries,
            boost::accumulate(rows, std::size_t{0},
                              [](const std::size_t n, const Row &row) { return n + row.columns.size(); }));
  for (const Row &row : rows)
  {
    std::copy(row.columns.begin(), row.columns.end(), entries.columns.begin() + entries.starts.back());
    std::copy(row.values.begin(), row.values.end(), entries.values.begin() + entries.starts.back());
    entries.starts.push_back(entries.starts.back() + static_cast<int>(row.columns.size()));
  }
  return make_sparse_matrix(row_partition, column_partition, std::move(entries), numbering);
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
  CompressedRows rows(partition, partition);
  GlobalIndex column = partition->first();
  for (const double entry : entries)
  {
    rows.append(column++, entry);
    rows.end_row();
  }
  return rows.finish();
}
} // namespace strata
