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
  check_length(x, partition.local_size());
  return {View, partition.epetra_map(), const_cast<double *>(x.data())};
}

std::shared_ptr<Epetra_CrsMatrix> multiply(const Epetra_CrsMatrix &a, const Epetra_CrsMatrix &b)
{
  auto product = std::make_shared<Epetra_CrsMatrix>(Copy, a.RangeMap(), 0);
  constexpr bool fill_complete = true;
  constexpr bool keep_zeros = true;
  if (EpetraExt::MatrixMatrix::Multiply(a, false, b, false, *product, fill_complete, keep_zeros) != 0)
    throw std::runtime_error("Trilinos could not multiply two sparse matrices");
  return product;
}

/// EpetraExt's product with a transpose crashes on a matrix that has an empty column, as local prolongations do.
SparseMatrixPtr transposed(const SparseMatrix &matrix)
{
  MatrixBuilder builder(matrix.columns(), matrix.rows());
  matrix.for_each_entry([&](const MatrixEntry &entry) { builder.insert({entry.column, entry.row, entry.value}); });
  return builder.finish();
}
} // namespace

SparseMatrix::SparseMatrix(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                           std::shared_ptr<const Epetra_CrsMatrix> matrix)
    : row_partition(std::move(rows)), column_partition(std::move(columns)), matrix(std::move(matrix))
{
  if (this->matrix->ExtractCrsDataPointers(row_starts, local_columns, values) != 0)
    throw std::logic_error("a sparse matrix is not in compressed form");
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
  const Vector needed = at_columns(x);
  for (std::size_t i = 0; i < result.size(); ++i)
  {
    const SparseRow entries = row(i);
    result[i] = 0;
    for (int k = 0; k < entries.length; ++k)
      result[i] += std::abs(entries.values[k]) * needed[entries.columns[k]];
  }
}

Vector SparseMatrix::diagonal() const
{
  Vector entries = row_partition->zeros();
  const int *global_column = matrix->ColMap().MyGlobalElements();
  for (std::size_t i = 0; i < entries.size(); ++i)
  {
    const SparseRow candidates = row(i);
    for (int k = 0; k < candidates.length; ++k)
      entries[i] += global_column[candidates.columns[k]] == row_partition->first() + candidates.index
                        ? candidates.values[k]
                        : 0;
  }
  return entries;
}

void SparseMatrix::for_each_entry(const std::function<void(const MatrixEntry &)> &visit) const
{
  const int *global_column = matrix->ColMap().MyGlobalElements();
  for (int i = 0; i < matrix->NumMyRows(); ++i)
  {
    const SparseRow entries = row(i);
    for (int k = 0; k < entries.length; ++k)
      visit({row_partition->first() + i, global_column[entries.columns[k]], entries.values[k]});
  }
}

std::vector<GlobalIndex> SparseMatrix::column_indices() const
{
  const int *first = matrix->ColMap().MyGlobalElements();
  return {first, first + matrix->ColMap().NumMyElements()};
}

Vector SparseMatrix::at_columns(const Vector &x) const
{
  // Epetra has no importer if the columns of every rank are just its own unknowns.
  if (matrix->Importer() == nullptr)
    return x;
  Vector values(matrix->ColMap().NumMyElements());
  Epetra_Vector(View, matrix->ColMap(), values.data())
      .Import(view(*column_partition, x), *matrix->Importer(), Insert);
  return values;
}

Vector SparseMatrix::sum_columns(const Vector &parts) const
{
  if (matrix->Importer() == nullptr)
    return parts;
  Vector sums = column_partition->zeros();
  view(*column_partition, sums)
      .Export(Epetra_Vector(View, matrix->ColMap(), const_cast<double *>(parts.data())), *matrix->Importer(), Add);
  return sums;
}

std::uint64_t SparseMatrix::n_entries() const
{
  return matrix->NumGlobalNonzeros64();
}

SparseMatrixPtr product(const SparseMatrix &a, const SparseMatrix &b)
{
  return std::make_shared<SparseMatrix>(a.rows(), b.columns(), multiply(a.epetra(), b.epetra()));
}

SparseMatrixPtr galerkin_product(const SparseMatrix &matrix, const SparseMatrix &prolongation)
{
  const std::shared_ptr<const Partition> &coarse = prolongation.columns();
  if (coarse->n_unknowns() == 0 || prolongation.n_entries() == 0)
    return MatrixBuilder(coarse, coarse).finish();
  return product(*transposed(prolongation), *product(matrix, prolongation));
}
} // namespace strata
