#pragma once

#include <strata/algebra/sparse_matrix.h>
#include <strata/library/precondition_base.h>

// Reads the matrices of deal.II, Trilinos and PETSc, and hands a preconditioner to the solvers of the last two.

namespace strata
{
struct CallerRows
{
  std::size_t n_rows = 0, n_columns = 0;
  /// The DoFs of this rank's rows, and of the columns that they have. A matrix that is not finished has none.
  std::vector<GlobalIndex> row_dofs = {}, column_dofs = {};
  /// A view of one of this rank's rows, which holds until the next call. Its columns are positions in the list
  /// above.
  std::function<SparseRow(std::size_t)> row = {};
  /// Of this rank.
  std::size_t n_entries = 0;
  MPI_Comm communicator = MPI_COMM_SELF;
  /// Asks the processor to fetch up to so many entries of a row, where that is possible.
  std::function<void(std::size_t, int)> prefetch = [](std::size_t /*row*/, int /*most*/) {};
};

/// Applies B to the values of this rank's DoFs. The result may take the place of the argument.
using Application = std::function<void(const double *, double *)>;

/// The matrix must outlive the result.
CallerRows rows_of(const dealii::SparseMatrix<double> &matrix);
CallerRows rows_of(const dealii::TrilinosWrappers::SparseMatrix &matrix);

std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase>
adapt_for_solvers_of(const dealii::TrilinosWrappers::SparseMatrix &matrix, Application apply);

#ifdef DEAL_II_WITH_PETSC
CallerRows rows_of(const dealii::PETScWrappers::MatrixBase &matrix);

std::shared_ptr<const dealii::PETScWrappers::PreconditionBase>
adapt_for_solvers_of(const dealii::PETScWrappers::MatrixBase &matrix, Application apply);

void apply_to_petsc_vectors(const dealii::PETScWrappers::PreconditionBase &preconditioner,
                            dealii::PETScWrappers::MPI::Vector &result,
                            const dealii::PETScWrappers::MPI::Vector &residual);

/// The entries on this rank.
Vector own_values(const dealii::PETScWrappers::MPI::Vector &vector);
void set_own_values(dealii::PETScWrappers::MPI::Vector &vector, const Vector &values);
#endif
} // namespace strata
