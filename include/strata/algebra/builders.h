#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <algorithm>
#include <vector>

namespace strata
{
/// What to do with several values for one entry.
enum class Repeats
{
  add,
  overwrite,
  /// For values that are not negative.
  maximum
};

/// Collects this rank's rows of a matrix, one after another. It allocates nothing for a single row.
class CompressedRows
{
public:
  CompressedRows(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                 const std::vector<GlobalIndex> &ghosts = {});

  /// Adds to an entry of the current row, which should be short.
  void add(const GlobalIndex index, const double value) { add_local(numbering(index), value, true); }

  /// For a column that the current row does not have yet.
  void append(const GlobalIndex index, const double value) { add_local(numbering(index), value, false); }

  /// Either of them for a column as LocalColumns counts it. A ghost must be one of those given at the start.
  void add_local(const int column, const double value, const bool may_repeat)
  {
    const auto end = entries.columns.end();
    if (const auto known =
            may_repeat ? std::find(entries.columns.begin() + entries.starts.back(), end, column) : end;
        known != end)
      entries.values[known - entries.columns.begin()] += value;
    else
    {
      entries.columns.push_back(column);
      entries.values.push_back(value);
    }
  }

  /// Returns the number of rows so far.
  int end_row();

  /// Makes room for this many entries in all.
  void reserve(std::size_t n_entries);

  /// Collective. It is spent afterwards.
  SparseMatrixPtr finish();

  /// The same for rows that came in another order. The list has the one to take for each row of the matrix.
  SparseMatrixPtr finish(const std::vector<int> &order);

private:
  std::shared_ptr<const Partition> row_partition, column_partition;
  LocalColumns numbering;
  LocalRows entries;
};

/// From this rank's entries. Collective.
SparseMatrixPtr diagonal_matrix(const std::shared_ptr<const Partition> &partition, const Vector &entries);

/// Collects the entries of a distributed matrix. Any rank may contribute to any row.
class MatrixBuilder
{
public:
  MatrixBuilder(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                Repeats repeats = Repeats::add);

  void insert(const MatrixEntry &entry);

  /// Inserts the n x n matrix of a cell, stored by rows, leaving out the nodes whose index is negative.
  void insert_cell_matrix(unsigned n, const GlobalIndex *unknowns, const double *values);

  /// Collective. The builder is spent afterwards.
  SparseMatrixPtr finish();

private:
  struct Row
  {
    std::vector<int> columns;
    std::vector<double> values;
  };

  std::shared_ptr<const Partition> row_partition;
  std::shared_ptr<const Partition> column_partition;
  LocalColumns numbering;
  Repeats repeats;
  std::vector<Row> owned_rows;
  std::vector<std::vector<MatrixEntry>> entries_for_rank;
};

/// Collects the entries of a distributed vector. Any rank may contribute to any entry.
class VectorBuilder
{
public:
  explicit VectorBuilder(const Partition &partition, Repeats repeats = Repeats::add);

  /// A negative index is ignored.
  void insert(GlobalIndex unknown, double value);

  /// Collective. The builder is spent afterwards.
  Vector finish();

private:
  struct Entry
  {
    GlobalIndex unknown;
    double value;
  };

  const Partition &partition;
  Repeats repeats;
  Vector owned;
  std::vector<std::vector<Entry>> entries_for_rank;
};
} // namespace strata
