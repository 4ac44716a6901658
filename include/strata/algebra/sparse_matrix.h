#pragma once

#include <strata/algebra/operator.h>
#include <strata/algebra/partition.h>

#include <memory>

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

/// Rows in compressed form, on one rank. Row i has the entries from starts[i] up to starts[i + 1], in any order.
struct LocalRows
{
  std::size_t size() const { return starts.size() - 1; }

  SparseRow row(const std::size_t i) const
  {
    return {static_cast<int>(i), starts[i + 1] - starts[i], values.data() + starts[i], columns.data() + starts[i]};
  }

  Buffer<int> starts{0};
  Buffer<int> columns = {};
  Buffer<double> values = {};
};

class Halo;
struct ProductPatterns;
struct SmoothingOrder;

/// A matrix whose rows are distributed like the vectors that it returns. It may be rectangular, and may have no
/// rows or no columns, on some ranks or on all.
/// Its columns are counted as LocalColumns does.
class SparseMatrix final : public Matrix
{
public:
  /// The ghosts are in ascending order. Collective.
  SparseMatrix(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns, LocalRows entries,
               std::vector<GlobalIndex> ghosts);

  const Partition &space() const override { return *row_partition; }

  const std::shared_ptr<const Partition> &rows() const { return row_partition; }

  const std::shared_ptr<const Partition> &columns() const { return column_partition; }

  void apply(const Vector &x, Vector &result) const override;
  void apply_transpose(const Vector &x, Vector &result) const;
  void apply_absolute(const Vector &x, Vector &result) const override;

  Vector diagonal() const override { return diagonal_entries(); }

  /// Visits the entries in this rank's rows, row by row.
  void for_each_entry(const std::function<void(const MatrixEntry &)> &visit) const;

  SparseRow row(const std::size_t i) const { return entries.row(i); }

  const LocalRows &local_rows() const { return entries; }

  /// The ghosts, and how to reach them.
  const Halo &halo() const { return *ghost_columns; }

  /// Those with an entry at a ghost.
  const std::vector<int> &border_rows() const { return rows_with_ghosts; }

  /// This rank's own columns, and then its ghosts.
  std::vector<GlobalIndex> column_indices() const;

  std::size_t n_local_columns() const;

  /// The entries of x at those columns. Collective.
  Vector at_columns(const Vector &x) const;

  /// The transpose of at_columns(): adds up what all ranks have for each column.
  Vector sum_columns(const Vector &parts) const;

  std::uint64_t n_entries() const { return n_all_entries; }

  /// diagonal() without a copy.
  const Vector &diagonal_entries() const;

  /// Of this rank's pattern. Two that differ have the same one only by a chance of 2^-64.
  std::uint64_t pattern_hash() const;

  /// From now on, a set-up with this prolongation keeps what it has found out about the patterns of the level's
  /// matrix and of its Galerkin product. The next set-up for the same pattern then only computes values.
  void remember_patterns() const;

  struct Findings
  {
    std::shared_ptr<ProductPatterns> product;
    std::shared_ptr<const SmoothingOrder> order;
  };

  /// Null unless they are kept.
  Findings *findings() const { return kept_findings.get(); }

  /// Room for a copy in the form of another library, which then lives as long as the matrix.
  mutable std::shared_ptr<const void> foreign_copy;

private:
  std::shared_ptr<const Partition> row_partition;
  std::shared_ptr<const Partition> column_partition;
  LocalRows entries;
  std::shared_ptr<const Halo> ghost_columns;
  std::vector<int> rows_with_ghosts;
  std::uint64_t n_all_entries = 0;
  mutable Vector known_diagonal;
  mutable std::uint64_t known_hash = 0;
  mutable std::shared_ptr<Findings> kept_findings;
};

using SparseMatrixPtr = std::shared_ptr<const SparseMatrix>;

/// From rows whose columns that numbering has given out. Collective.
SparseMatrixPtr make_sparse_matrix(const std::shared_ptr<const Partition> &rows,
                                   const std::shared_ptr<const Partition> &columns, LocalRows entries,
                                   LocalColumns &numbering);

/// From rows with global columns, which fit an int since every rank holds all of their mesh or file. Collective.
SparseMatrixPtr make_sparse_matrix(const std::shared_ptr<const Partition> &rows,
                                   const std::shared_ptr<const Partition> &columns, LocalRows entries);

/// diag(left) A diag(right). Collective.
SparseMatrixPtr scaled_matrix(const SparseMatrix &matrix, const Vector &left, const Vector &right);

/// A + diag(shifts), where A has an entry on all of its diagonal. Collective.
SparseMatrixPtr shifted_matrix(const SparseMatrix &matrix, const Vector &shifts);

/// AB
SparseMatrixPtr product(const SparseMatrix &a, const SparseMatrix &b);

/// P'AP
SparseMatrixPtr galerkin_product(const SparseMatrix &matrix, const SparseMatrix &prolongation);
} // namespace strata
