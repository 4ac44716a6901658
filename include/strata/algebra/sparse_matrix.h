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

  std::uint64_t n_entries() const;

  const Epetra_CrsMatrix &epetra() const { return *matrix; }

private:
  std::shared_ptr<const Partition> row_partition;
  std::shared_ptr<const Partition> column_partition;
  std::shared_ptr<const Epetra_CrsMatrix> matrix;
};

using SparseMatrixPtr = std::shared_ptr<const SparseMatrix>;

/// P'AP
SparseMatrixPtr galerkin_product(const SparseMatrix &matrix, const SparseMatrix &prolongation);
} // namespace strata
