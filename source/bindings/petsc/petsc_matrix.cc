#include "bindings/petsc/petsc_matrix.h"

#include "aggregation/near_null_space.h"
#include "algebra/halo.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "given_matrix/matrix_system.h"

#include <strata/base/errors.h>

static_assert(std::is_same_v<PetscScalar, double>, "strata needs a PETSc for real numbers in double precision.");

namespace strata
{
namespace
{
int block_size_of(Mat matrix)
{
  PetscInt size = 1;
  check(MatGetBlockSize(matrix, &size));
  if (size > static_cast<PetscInt>(most_modes))
    throw InputError("the block size is " + std::to_string(size) + ", and the limit is " +
                     std::to_string(most_modes) + ".");
  return static_cast<int>(size);
}

void check_kind(Mat matrix, const Communicator &communicator)
{
  PetscBool has_rows = PETSC_FALSE, is_half = PETSC_FALSE;
  MatType type = nullptr;
  check(MatGetType(matrix, &type));
  check(MatHasOperation(matrix, MATOP_GET_ROW, &has_rows));
  check(PetscObjectTypeCompareAny(reinterpret_cast<PetscObject>(matrix), &is_half, MATSEQSBAIJ, MATMPISBAIJ, ""));
  if (has_rows == PETSC_FALSE || is_half == PETSC_TRUE)
    throw InputError(std::string("a matrix of the type ") + type + " does not give its rows. Use aij.");
  PetscInt height = 0, width = 0, n_rows = 0, n_columns = 0;
  check(MatGetSize(matrix, &height, &width));
  check(MatGetLocalSize(matrix, &n_rows, &n_columns));
  if (communicator.any(n_rows != n_columns) || static_cast<std::size_t>(height) >= most_local_entries)
    throw InputError("the matrix is " + std::to_string(height) + " x " + std::to_string(width) +
                     ", but must be square on each rank, and have under 2^31 rows.");
}

/// With the columns of all ranks.
LocalRows copy_rows(Mat matrix)
{
  PetscInt first = 0, end = 0;
  MatInfo info{};
  check(MatGetOwnershipRange(matrix, &first, &end));
  check(MatGetInfo(matrix, MAT_LOCAL, &info));
  LocalRows rows;
  rows.starts.reserve(end - first + 1);
  make_room(rows, static_cast<std::size_t>(info.nz_used));
  for (PetscInt i = first; i < end; ++i)
  {
    PetscInt length = 0;
    const PetscInt *columns = nullptr;
    const PetscScalar *values = nullptr;
    check(MatGetRow(matrix, i, &length, &columns, &values));
    make_room(rows, length);
    std::copy_n(columns, length, rows.columns.begin() + rows.starts.back());
    std::copy_n(values, length, rows.values.begin() + rows.starts.back());
    rows.starts.push_back(rows.starts.back() + static_cast<int>(length));
    check(MatRestoreRow(matrix, i, &length, &columns, &values));
  }
  close_rows(rows);
  return rows;
}
} // namespace

GivenMatrix PetscUnknowns::read(Mat matrix, const Communicator &communicator)
{
  check_kind(matrix, communicator);
  LocalRows rows = copy_rows(matrix);
  const Partition range(communicator, rows.size());
  if (!order)
    choose_order(rows, range, block_size_of(matrix));
  const auto first = static_cast<int>(range.first());
  if (!communicator.any(!order->empty()))
    return {std::move(rows), consecutive(range.local_size(), first), {}, communicator};
  return {in_order(std::move(rows), range),
          mapped<int>(*order, [&](const int i) { return first + i; }),
          {},
          communicator};
}

void PetscUnknowns::choose_order(const LocalRows &rows, const Partition &range, const int block_size)
{
  const auto n = static_cast<unsigned>(rows.size()), first = static_cast<unsigned>(range.first());
  Buffer<int> own_columns(first > 0 ? rows.columns.size() : 0);
  std::transform(rows.columns.data(), rows.columns.data() + own_columns.size(), own_columns.begin(),
                 [&](const int column) { return static_cast<int>(std::min(column - first, n)); });
  const RowArrays graph(n, rows.starts.data(), (first > 0 ? own_columns : rows.columns).data(), nullptr);
  order = range.communicator().any(is_scattered(graph)) ? in_whole_blocks(order_by_fronts(graph), block_size)
                                                        : std::vector<int>();
}

LocalRows PetscUnknowns::in_order(LocalRows rows, const Partition &range) const
{
  LocalColumns numbering(range);
  if (range.communicator().size() > 1)
    boost::transform(rows.columns, rows.columns.begin(), std::ref(numbering));
  std::vector<int> new_numbers = inverse_of(*order);
  for (int &number : new_numbers)
    number += static_cast<int>(range.first());
  const Halo halo(range, numbering.sort_ghosts(rows.columns));
  return renumbered(rows, order->data(), order->data() + order->size(), halo.extended(std::move(new_numbers)));
}

NearNullSpace PetscUnknowns::near_null_space(Mat matrix, const GivenMatrix &given) const
{
  MatNullSpace space = nullptr;
  check(MatGetNearNullSpace(matrix, &space));
  if (space == nullptr)
    check(MatGetNullSpace(matrix, &space));
  PetscBool has_constant = PETSC_FALSE;
  PetscInt n_vectors = 0;
  const Vec *vectors = nullptr;
  if (space != nullptr)
    check(MatNullSpaceGetVecs(space, &has_constant, &n_vectors, &vectors));
  // The constants are what aggregation takes by itself.
  const Partition &rows = given.matrix().space();
  std::vector<Vector> modes(n_vectors > 0 ? n_vectors + (has_constant == PETSC_TRUE ? 1 : 0) : 0,
                            rows.constant(1));
  for (PetscInt k = 0; k < n_vectors; ++k)
    enter(vectors[k], modes[k]);
  check_near_null_space(modes, given);
  const auto first = static_cast<int>(rows.first());
  return in_blocks(std::move(modes), mapped<int>(given.rows.numbers, [&](const int i) { return i - first; }),
                   block_size_of(matrix));
}

void PetscUnknowns::enter(Vec vector, Vector &values) const
{
  PetscInt n = 0;
  check(VecGetLocalSize(vector, &n));
  check_length(values, n);
  const PetscScalar *entries = nullptr;
  check(VecGetArrayRead(vector, &entries));
  if (order->empty())
    std::copy_n(entries, n, values.begin());
  else
    boost::transform(*order, values.begin(), [&](const int i) { return entries[i]; });
  check(VecRestoreArrayRead(vector, &entries));
}

void PetscUnknowns::leave(const Vector &values, Vec vector) const
{
  PetscScalar *entries = nullptr;
  check(VecGetArrayWrite(vector, &entries));
  if (order->empty())
    boost::copy(values, entries);
  for (std::size_t k = 0; k < order->size(); ++k)
    entries[(*order)[k]] = values[k];
  check(VecRestoreArrayWrite(vector, &entries));
}
} // namespace strata
