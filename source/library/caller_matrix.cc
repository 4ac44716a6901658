#include "caller_matrix.h"

#include <deal.II/lac/petsc_matrix_base.h>
#include <deal.II/lac/petsc_precondition.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <Epetra_CrsMatrix.h>

#include <numeric>

namespace strata
{
namespace
{
using EntryVisitor = std::function<void(int, double)>;

std::vector<GlobalIndex> range(const std::size_t first, const std::size_t end)
{
  std::vector<GlobalIndex> indices(end - first);
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

class EpetraAdapter final : public Epetra_Operator
{
public:
  EpetraAdapter(const Epetra_Map &map, InPlace apply) : map(map), apply(std::move(apply)) {}

  int ApplyInverse(const Epetra_MultiVector &x, Epetra_MultiVector &result) const override
  {
    for (int k = 0; k < x.NumVectors(); ++k)
    {
      if (result[k] != x[k])
        std::copy_n(x[k], x.MyLength(), result[k]);
      apply(result[k]);
    }
    return 0;
  }

  /// The inverse of B is not there.
  int Apply(const Epetra_MultiVector & /*x*/, Epetra_MultiVector & /*result*/) const override { return -1; }

  int SetUseTranspose(bool /*is_transposed*/) override { return 0; }

  bool UseTranspose() const override { return false; }

  bool HasNormInf() const override { return false; }

  double NormInf() const override { return 0; }

  const char *Label() const override { return "strata::PreconditionBPX"; }

  const Epetra_Comm &Comm() const override { return map.Comm(); }

  const Epetra_Map &OperatorDomainMap() const override { return map; }

  const Epetra_Map &OperatorRangeMap() const override { return map; }

private:
  Epetra_Map map;
  InPlace apply;
};

struct TrilinosAdapter final : dealii::TrilinosWrappers::PreconditionBase
{
  TrilinosAdapter(const Epetra_Map &map, InPlace apply)
  {
    preconditioner.reset(new EpetraAdapter(map, std::move(apply)));
  }
};
} // namespace

CallerRows rows_of(const dealii::SparseMatrix<double> &matrix)
{
  if (matrix.empty())
    return {};
  return {matrix.m(), matrix.n(), range(0, matrix.m()), range(0, matrix.n()),
          [&matrix](const GlobalIndex row, const EntryVisitor &visit)
          {
            for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end; ++entry)
              visit(static_cast<int>(entry->column()), entry->value());
          }};
}

CallerRows rows_of(const dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  const Epetra_CrsMatrix &epetra = matrix.trilinos_matrix();
  if (!epetra.Filled())
    return {};
  const int *rows = epetra.RowMap().MyGlobalElements();
  const int *columns = epetra.ColMap().MyGlobalElements();
  return {matrix.m(),
          matrix.n(),
          {rows, rows + epetra.NumMyRows()},
          {columns, columns + epetra.NumMyCols()},
          [&epetra](const GlobalIndex row, const EntryVisitor &visit)
          {
            int length = 0;
            double *values = nullptr;
            int *indices = nullptr;
            epetra.ExtractMyRowView(epetra.LRID(row), length, values, indices);
            for (int k = 0; k < length; ++k)
              visit(indices[k], values[k]);
          }};
}

std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase>
adapt_for_solvers_of(const dealii::TrilinosWrappers::SparseMatrix &matrix, InPlace apply)
{
  return std::make_shared<TrilinosAdapter>(matrix.trilinos_matrix().RangeMap(), std::move(apply));
}

#ifdef DEAL_II_WITH_PETSC
namespace
{
class PetscAdapter final : public deal_ii::WithPetscPc<dealii::PETScWrappers::PreconditionBase>
{
public:
  PetscAdapter(const dealii::PETScWrappers::MatrixBase &system_matrix, InPlace apply) : WithPetscPc(system_matrix)
  {
    PCSetType(pc, PCSHELL);
    // A solver may keep the PC after this object is gone.
    PCShellSetContext(pc, new InPlace(std::move(apply)));
    PCShellSetDestroy(pc, destroy);
    PCShellSetApply(pc, call);
    PCShellSetApplyTranspose(pc, call);
  }

private:
  static InPlace *action_of(PC shell)
  {
    void *context = nullptr;
    PCShellGetContext(shell, &context);
    return static_cast<InPlace *>(context);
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
    (*action_of(shell))(values);
    return VecRestoreArray(result, &values);
  }
};

void for_each_in_row(Mat matrix, const GlobalIndex row, const EntryVisitor &visit)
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
  std::vector<GlobalIndex> columns = rows;
  for (const GlobalIndex row : rows)
    for_each_in_row(petsc, row,
                    [&](const int column, double /*value*/)
                    {
                      if (column < rows.front() || column > rows.back())
                        columns.push_back(column);
                    });
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return {matrix.m(), matrix.n(), rows, columns,
          [petsc, columns](const GlobalIndex row, const EntryVisitor &visit)
          {
            for_each_in_row(petsc, row,
                            [&](const int column, const double value) {
                              visit(static_cast<int>(std::lower_bound(columns.begin(), columns.end(), column) -
                                                     columns.begin()),
                                    value);
                            });
          }};
}

std::shared_ptr<const dealii::PETScWrappers::PreconditionBase>
adapt_for_solvers_of(const dealii::PETScWrappers::MatrixBase &matrix, InPlace apply)
{
  return std::make_shared<PetscAdapter>(matrix, std::move(apply));
}

void apply_to_petsc_vectors(const dealii::PETScWrappers::PreconditionBase &preconditioner,
                            dealii::PETScWrappers::MPI::Vector &result,
                            const dealii::PETScWrappers::MPI::Vector &residual)
{
  preconditioner.vmult(result, residual);
}
#endif
} // namespace strata
