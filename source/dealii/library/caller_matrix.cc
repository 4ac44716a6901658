#include "dealii/library/caller_matrix.h"
#include "base/ranges.h"

#include <deal.II/lac/petsc_matrix_base.h>
#include <deal.II/lac/petsc_precondition.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <Epetra_CrsMatrix.h>

namespace strata
{
namespace
{
std::vector<GlobalIndex> range(const std::size_t first, const std::size_t end)
{
  auto indices = consecutive<GlobalIndex>(end - first, first);
  return indices;
}

std::vector<GlobalIndex> indices_of(const Epetra_Map &map)
{
  std::vector<GlobalIndex> indices(map.NumMyElements());
  for (int i = 0; i < map.NumMyElements(); ++i)
    indices[i] = map.GID64(i);
  return indices;
}

template <typename Entry>
[[gnu::always_inline]] inline void prefetch_entries(const Entry *first, const int count)
{
  constexpr int in_line = 64 / sizeof(Entry);
  for (int k = 0; k < count + in_line - 1; k += in_line)
    __builtin_prefetch(first + k);
}

class EpetraAdapter final : public Epetra_Operator
{
public:
  EpetraAdapter(const Epetra_Map &map, Application apply) : map(map), apply(std::move(apply)) {}

  int ApplyInverse(const Epetra_MultiVector &x, Epetra_MultiVector &result) const override
  {
    for (int k = 0; k < x.NumVectors(); ++k)
      apply(x[k], result[k]);
    return 0;
  }

  /// The inverse of B is not there.
  int Apply(const Epetra_MultiVector & /*x*/, Epetra_MultiVector & /*result*/) const override { return -1; }

  int SetUseTranspose(bool /*is_transposed*/) override { return 0; }

  bool UseTranspose() const override { return false; }

  bool HasNormInf() const override { return false; }

  double NormInf() const override { return 0; }

  const char *Label() const override { return "strata"; }

  const Epetra_Comm &Comm() const override { return map.Comm(); }

  const Epetra_Map &OperatorDomainMap() const override { return map; }

  const Epetra_Map &OperatorRangeMap() const override { return map; }

private:
  Epetra_Map map;
  Application apply;
};

struct TrilinosAdapter final : dealii::TrilinosWrappers::PreconditionBase
{
  TrilinosAdapter(const Epetra_Map &map, Application apply)
  {
    preconditioner.reset(new EpetraAdapter(map, std::move(apply)));
  }
};
} // namespace

CallerRows rows_of(const dealii::SparseMatrix<double> &matrix)
{
  if (matrix.empty())
    return {};
  return {matrix.m(),
          matrix.n(),
          range(0, matrix.m()),
          range(0, matrix.n()),
          [&matrix, columns = std::vector<int>()](const std::size_t i) mutable
          {
            const dealii::SparsityPattern &pattern = matrix.get_sparsity_pattern();
            columns.resize(pattern.row_length(i));
            for (std::size_t k = 0; k < columns.size(); ++k)
              columns[k] = static_cast<int>(pattern.column_number(i, k));
            // A square matrix keeps the values of a row together, with the diagonal first. Only the function that
            // is not const tells where.
            return SparseRow{static_cast<int>(i), static_cast<int>(columns.size()),
                             &const_cast<dealii::SparseMatrix<double> &>(matrix).diag_element(i), columns.data()};
          },
          matrix.n_nonzero_elements(),
          MPI_COMM_SELF,
          [&matrix](const std::size_t i, const int most)
          {
            prefetch_entries(&const_cast<dealii::SparseMatrix<double> &>(matrix).diag_element(i),
                             std::min<int>(matrix.get_row_length(i), most));
          }};
}

CallerRows rows_of(const dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  const Epetra_CrsMatrix &epetra = matrix.trilinos_matrix();
  if (!epetra.Filled())
    return {};
  const auto row_of = [&epetra](const std::size_t i)
  {
    int length = 0;
    double *values = nullptr;
    int *indices = nullptr;
    epetra.ExtractMyRowView(static_cast<int>(i), length, values, indices);
    return SparseRow{static_cast<int>(i), length, values, indices};
  };
  const auto prefetch = [row_of](const std::size_t i, const int most)
  {
    const SparseRow row = row_of(i);
    prefetch_entries(row.values, std::min(row.length, most));
    prefetch_entries(row.columns, std::min(row.length, most));
  };
  return {matrix.m(),
          matrix.n(),
          indices_of(epetra.RowMap()),
          indices_of(epetra.ColMap()),
          row_of,
          static_cast<std::size_t>(epetra.NumMyNonzeros()),
          matrix.get_mpi_communicator(),
          prefetch};
}

std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase>
adapt_for_solvers_of(const dealii::TrilinosWrappers::SparseMatrix &matrix, Application apply)
{
  return std::make_shared<TrilinosAdapter>(matrix.trilinos_matrix().RangeMap(), std::move(apply));
}

#ifdef DEAL_II_WITH_PETSC
namespace
{
class PetscAdapter final : public deal_ii::WithPetscPc<dealii::PETScWrappers::PreconditionBase>
{
public:
  PetscAdapter(const dealii::PETScWrappers::MatrixBase &system_matrix, Application apply)
      : WithPetscPc(system_matrix)
  {
    PCSetType(pc, PCSHELL);
    // A solver may keep the PC after this object is gone.
    PCShellSetContext(pc, new Application(std::move(apply)));
    PCShellSetDestroy(pc, destroy);
    PCShellSetApply(pc, call);
    PCShellSetApplyTranspose(pc, call);
  }

private:
  static Application *action_of(PC shell)
  {
    void *context = nullptr;
    PCShellGetContext(shell, &context);
    return static_cast<Application *>(context);
  }

  static PetscErrorCode destroy(PC shell)
  {
    delete action_of(shell);
    return 0;
  }

  static PetscErrorCode call(PC shell, Vec residual, Vec result)
  {
    if (const PetscErrorCode error = VecCopy(residual, result); error != 0)
      return error;
    double *values = nullptr;
    VecGetArray(result, &values);
    (*action_of(shell))(values, values);
    return VecRestoreArray(result, &values);
  }
};

template <typename Visitor>
void for_each_in_row(Mat matrix, const PetscInt row, const Visitor &visit)
{
  PetscInt length = 0;
  const PetscInt *columns = nullptr;
  const double *values = nullptr;
  MatGetRow(matrix, row, &length, &columns, &values);
  for (PetscInt k = 0; k < length; ++k)
    visit(columns[k], values[k]);
  MatRestoreRow(matrix, row, &length, &columns, &values);
}
} // namespace

CallerRows rows_of(const dealii::PETScWrappers::MatrixBase &matrix)
{
  Mat petsc = matrix;
  PetscBool is_assembled = PETSC_FALSE;
  MatAssembled(petsc, &is_assembled);
  if (is_assembled == PETSC_FALSE)
    return {};

  const std::vector<GlobalIndex> rows = range(matrix.local_range().first, matrix.local_range().second);
  LocalColumns numbering(matrix.local_range().first, rows.size());
  std::size_t n_entries = 0;
  for (const GlobalIndex row : rows)
    for_each_in_row(petsc, row,
                    [&](const PetscInt column, double /*value*/)
                    {
                      ++n_entries;
                      numbering(column);
                    });
  const std::vector<GlobalIndex> &ghosts = numbering.sort_ghosts();
  std::vector<GlobalIndex> all_columns = rows;
  boost::push_back(all_columns, ghosts);
  const auto read_row =
      [=, columns = std::vector<int>(), values = std::vector<double>()](const std::size_t i) mutable
  {
    columns.clear();
    values.clear();
    for_each_in_row(petsc, rows[i],
                    [&](const PetscInt column, const double value)
                    {
                      values.push_back(value);
                      columns.push_back(numbering(column));
                    });
    return SparseRow{static_cast<int>(i), static_cast<int>(columns.size()), values.data(), columns.data()};
  };
  return {matrix.m(), matrix.n(), rows, all_columns, read_row, n_entries, matrix.get_mpi_communicator()};
}

std::shared_ptr<const dealii::PETScWrappers::PreconditionBase>
adapt_for_solvers_of(const dealii::PETScWrappers::MatrixBase &matrix, Application apply)
{
  return std::make_shared<PetscAdapter>(matrix, std::move(apply));
}

void apply_to_petsc_vectors(const dealii::PETScWrappers::PreconditionBase &preconditioner,
                            dealii::PETScWrappers::MPI::Vector &result,
                            const dealii::PETScWrappers::MPI::Vector &residual)
{
  preconditioner.vmult(result, residual);
}

Vector own_values(const dealii::PETScWrappers::MPI::Vector &vector)
{
  const double *first = nullptr;
  VecGetArrayRead(vector, &first);
  Vector values(first, first + vector.locally_owned_size());
  VecRestoreArrayRead(vector, &first);
  return values;
}

void set_own_values(dealii::PETScWrappers::MPI::Vector &vector, const Vector &values)
{
  double *first = nullptr;
  VecGetArray(vector, &first);
  std::copy(values.begin(), values.end(), first);
  VecRestoreArray(vector, &first);
  if (vector.has_ghost_elements())
  {
    VecGhostUpdateBegin(vector, INSERT_VALUES, SCATTER_FORWARD);
    VecGhostUpdateEnd(vector, INSERT_VALUES, SCATTER_FORWARD);
  }
}
#endif
} // namespace strata
