#pragma once

#include <strata/algebra/operator.h>
#include <strata/algebra/partition.h>

#include <memory>

class Epetra_CrsMatrix;

namespace strata
{
struct MatrixEntry
{
  GlobalIndex row;
  GlobalIndex column;
  double value;
};

/// A view of one of this rank's rows. Its columns are positions in SparseMatrix::column_indices().
struct SparseRow
{
  int index;
  int length;
  const double *values;
  const int *columns;
};

/// A Trilinos matrix whose rows are distributed like the vectors that it returns. It may be rectangular, and
/// may have no rows or no columns, on some ranks or on all.
class SparseMatrix final : public Matrix
{
public:
  /// Takes a matrix on which FillComplete() has been called.
  SparseMatrix(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
               std::shared_ptr<const Epetra_CrsMatrix> matrix);

  const Partition &space() const override { return *row_partition; }

  const std::shared_ptr<const Partition> &rows() const { return row_partition; }

  const std::shared_ptr<const Partition> &columns() const { return column_partition; }

  void apply(const Vector &x, Vector &result) const override;
  void apply_transpose(const Vector &x, Vector &result) const;
  void apply_absolute(const Vector &x, Vector &result) const override;
  Vector diagonal() const override;

  /// Visits the entries in this rank's rows, row by row.
  void for_each_entry(const std::function<void(const MatrixEntry &)> &visit) const;

  SparseRow row(const std::size_t i) const
  {
    return {static_cast<int>(i), row_starts[i + 1] - row_starts[i], values + row_starts[i],
            local_columns + row_starts[i]};
  }

  /// The columns in which this rank's rows have entries.
  std::vector<GlobalIndex> column_indices() const;

  /// The entries of x at those columns. Collective.
  Vector at_columns(const Vector &x) const;

  /// The transpose of at_columns(): adds up what all ranks have for each column.
  Vector sum_columns(const Vector &parts) const;

  std::uint64_t n_entries() const;

  const Epetra_CrsMatrix &epetra() const { return *matrix; }

private:
  std::shared_ptr<const Partition> row_partition;
  std::shared_ptr<const Partition> column_partition;
  std::shared_ptr<const Epetra_CrsMatrix> matrix;
  /// Its own arrays.
  int *row_starts = nullptr;
  int *local_columns = nullptr;
  double *values = nullptr;
};

using SparseMatrixPtr = std::shared_ptr<const SparseMatrix>;

/// AB, where neither is empty.
SparseMatrixPtr product(const SparseMatrix &a, const SparseMatrix &b);

/// P'AP
SparseMatrixPtr galerkin_product(const SparseMatrix &matrix, const SparseMatrix &prolongation);
} // namespace strata
