#include "dealii/baselines/epetra_copy.h"

#include <strata/base/errors.h>

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

#include <limits>

namespace strata
{
namespace
{
Epetra_Map epetra_map(const Partition &partition)
{
  if (partition.n_unknowns() > std::numeric_limits<int>::max())
    throw InputError("ml and gmg have 32-bit indices, which cannot count so many unknowns. Use sa-v-cycle.");
  return {static_cast<int>(partition.n_unknowns()), static_cast<int>(partition.local_size()), 0,
          Epetra_MpiComm(partition.communicator().handle())};
}

std::shared_ptr<const Epetra_CrsMatrix> copy_to_epetra(const SparseMatrix &matrix)
{
  const Epetra_Map rows = epetra_map(*matrix.rows());
  const Epetra_Map domain = matrix.columns() == matrix.rows() ? rows : epetra_map(*matrix.columns());
  const std::vector<GlobalIndex> wide = matrix.column_indices();
  const std::vector<int> indices(wide.begin(), wide.end());
  const Epetra_Map columns(-1, static_cast<int>(indices.size()), indices.data(), 0, rows.Comm());
  const std::size_t n_rows = matrix.local_rows().size();
  std::vector<int> lengths(n_rows + 1, 0); // Epetra wants an address even for no rows.
  for (std::size_t i = 0; i < n_rows; ++i)
    lengths[i] = matrix.row(i).length;
  constexpr bool lengths_are_final = true;
  auto copy = std::make_shared<Epetra_CrsMatrix>(Copy, rows, columns, lengths.data(), lengths_are_final);
  for (std::size_t i = 0; i < n_rows; ++i)
    if (const SparseRow row = matrix.row(i); row.length > 0)
      copy->InsertMyValues(row.index, row.length, row.values, row.columns);
  if (copy->FillComplete(domain, rows) < 0)
    throw std::runtime_error("Trilinos could not complete a sparse matrix");
  return copy;
}
} // namespace

const Epetra_CrsMatrix &epetra_copy(const SparseMatrix &matrix)
{
  if (!matrix.foreign_copy)
    matrix.foreign_copy = copy_to_epetra(matrix);
  return *static_cast<const Epetra_CrsMatrix *>(matrix.foreign_copy.get());
}
} // namespace strata
