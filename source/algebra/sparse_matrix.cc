#include <strata/algebra/sparse_matrix.h>

#include <strata/algebra/builders.h>
#include <strata/base/errors.h>

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <cmath>

namespace strata
{
namespace
{
/// Epetra has no constant views.
Epetra_Vector view(const Partition &partition, const Vector &x)
{
  return {View, partition.epetra_map(), const_cast<double *>(x.data())};
}

/// AB or A'B
std::shared_ptr<Epetra_CrsMatrix> multiply(const Epetra_CrsMatrix &a, const bool transpose_a,
                                           const Epetra_CrsMatrix &b)
{
  auto product = std::make_shared<Epetra_CrsMatrix>(Copy, transpose_a ? a.DomainMap() : a.RangeMap(), 0);
  constexpr bool fill_complete = true;
  constexpr bool keep_zeros = true;
  if (EpetraExt::MatrixMatrix::Multiply(a, transpose_a, b, false, *product, fill_complete, keep_zeros) != 0)
    throw std::runtime_error("Trilinos could not multiply two sparse matrices");
  return product;
}
} // namespace

SparseMatrix::SparseMatrix(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                           std::shared_ptr<const Epetra_CrsMatrix> matrix)
    : row_partition(std::move(rows)), column_partition(std::move(columns)), matrix(std::move(matrix))
{
}

void SparseMatrix::apply(const Vector &x, Vector &result) const
{
  Epetra_Vector target = view(*row_partition, result);
  matrix->Multiply(false, view(*column_partition, x), target);
}

void SparseMatrix::apply_transpose(const Vector &x, Vector &result) const
{
  Epetra_Vector target = view(*column_partition, result);
  matrix->Multiply(true, view(*row_partition, x), target);
}

void SparseMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  const Epetra_Map &column_map = matrix->ColMap();
  const int *first_column = column_map.MyGlobalElements();
  const Vector needed = column_partition->fetch(x, {first_column, first_column + column_map.NumMyElements()});
  std::fill(result.begin(), result.end(), 0);
  for_each_entry(
      [&](const MatrixEntry &entry) {
        result[entry.row - row_partition->first()] += std::abs(entry.value) * needed[column_map.LID(entry.column)];
      });
}

Vector SparseMatrix::diagonal() const
{
  Vector entries = row_partition->zeros();
  Epetra_Vector target = view(*row_partition, entries);
  matrix->ExtractDiagonalCopy(target);
  return entries;
}

void SparseMatrix::for_each_entry(const std::function<void(const MatrixEntry &)> &visit) const
{
  const int *global_column = matrix->ColMap().MyGlobalElements();
  for (int row = 0; row < matrix->NumMyRows(); ++row)
  {
    int length = 0;
    double *values = nullptr;
    int *local_columns = nullptr;
    matrix->ExtractMyRowView(row, length, values, local_columns);
    for (int k = 0; k < length; ++k)
      visit({row_partition->first() + row, global_column[local_columns[k]], values[k]});
  }
}

std::uint64_t SparseMatrix::n_entries() const
{
  return matrix->NumGlobalNonzeros64();
}

SparseMatrixPtr galerkin_product(const SparseMatrix &matrix, const SparseMatrix &prolongation)
{
  const std::shared_ptr<const Partition> &coarse = prolongation.columns();
  if (coarse->n_unknowns() == 0)
    return MatrixBuilder(coarse, coarse).finish();
  const Epetra_CrsMatrix &p = prolongation.epetra();
  return std::make_shared<SparseMatrix>(coarse, coarse, multiply(p, true, *multiply(matrix.epetra(), false, p)));
}
} // namespace strata
