#pragma once

#include <strata/algebra/sparse_matrix.h>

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

/// This rank's rows of a matrix, appended one after another. It allocates nothing for a single row.
class CompressedRows
{
public:
  /// Adds to an entry of the current row, which should be short.
  void add(const GlobalIndex column, const double value)
  {
    for (std::size_t k = starts.back(); k < columns.size(); ++k)
      if (columns[k] == column)
      {
        values[k] += value;
        return;
      }
    append(column, value);
  }

  /// For a column that the current row does not have yet.
  void append(const GlobalIndex column, const double value)
  {
    columns.push_back(column);
    values.push_back(value);
  }

  void end_row() { starts.push_back(columns.size()); }

  /// Makes room for this many entries in all.
  void reserve(std::size_t n_entries);

  SparseRow row(const std::size_t i) const
  {
    return {static_cast<int>(i), static_cast<int>(starts[i + 1] - starts[i]), values.data() + starts[i],
            columns.data() + starts[i]};
  }

  /// For rows with global columns. Collective.
  SparseMatrixPtr to_matrix(const std::shared_ptr<const Partition> &row_partition,
                            const std::shared_ptr<const Partition> &column_partition) const;

private:
  std::vector<std::size_t> starts{0};
  std::vector<GlobalIndex, AlignedAllocator<GlobalIndex>> columns;
  Vector values;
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
    std::vector<GlobalIndex> columns;
    std::vector<double> values;
  };

  std::shared_ptr<const Partition> row_partition;
  std::shared_ptr<const Partition> column_partition;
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
