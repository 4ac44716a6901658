#include <strata/library/precondition_base.h>

#include "dealii/library/state.h"

namespace strata
{
/// A PETSc solver keeps the first preconditioner that it is given. So what that applies outlives clear(), and is
/// replaced by each set-up. A copy of the preconditioner has solvers of its own.
struct PreconditionMultilevel::Action
{
  const PreconditionMultilevel *owner;
  std::shared_ptr<const PreconditionState> state;
};

void PreconditionMultilevel::set_up(const std::function<PreconditionState::Pointer()> &make)
{
  try
  {
    const PreconditionState::Pointer made = make();
    made->matrix.reset();
    state = made;
  }
  catch (const InputError &error)
  {
    refuse(error.what());
  }
}

template <typename MatrixType>
void PreconditionMultilevel::set_up(const MatrixType &matrix, const StateMaker &make)
{
  set_up([&] { return make(rows_of(matrix)); });
  if constexpr (!std::is_same_v<MatrixType, dealii::SparseMatrix<double>>)
  {
    constexpr bool is_trilinos = std::is_same_v<MatrixType, dealii::TrilinosWrappers::SparseMatrix>;
    std::shared_ptr<Action> called = action.lock();
    // After reinit(), a reference to the form for Trilinos holds too. Unless a copy has it.
    const bool has_changed = !called || called->owner != this || called->state->n_dofs() != state->n_dofs() ||
                             (is_trilinos ? for_trilinos.use_count() != 1 : for_petsc.use_count() > 1);
    const bool is_new = state->system->free_dofs().partition()->communicator().any(has_changed);
    if (is_new)
      action = called = std::make_shared<Action>(Action{this, nullptr});
    called->state = state;
    const Application application = [called](const double *residual, double *result)
    { called->state->apply(residual, result); };
    if constexpr (is_trilinos)
      for_trilinos = is_new ? adapt_for_solvers_of(matrix, application) : for_trilinos;
    else
      for_petsc = adapt_for_solvers_of(matrix, application);
  }
  if constexpr (!std::is_same_v<MatrixType, dealii::TrilinosWrappers::SparseMatrix>)
    for_trilinos.reset();
  if constexpr (!std::is_same_v<MatrixType, dealii::PETScWrappers::MatrixBase>)
    for_petsc.reset();
}

template void PreconditionMultilevel::set_up(const dealii::SparseMatrix<double> &, const StateMaker &);
template void PreconditionMultilevel::set_up(const dealii::TrilinosWrappers::SparseMatrix &, const StateMaker &);

PreconditionMultilevel::StateMaker PreconditionMultilevel::renewal() const
{
  if (!state)
    refuse("call initialize() before reinit().");
  return [old = state](const CallerRows &rows)
  {
    if (!old->renew || !old->system->has_layout_of(rows))
      throw InputError(
          "reinit() needs an assembled matrix with the size and the pattern of the first. Call initialize().");
    return old->renew(rows);
  };
}

void PreconditionMultilevel::reinit(const dealii::SparseMatrix<double> &matrix)
{
  set_up(matrix, renewal());
}

void PreconditionMultilevel::reinit(const dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  set_up(matrix, renewal());
}

#ifdef DEAL_II_WITH_PETSC
template void PreconditionMultilevel::set_up(const dealii::PETScWrappers::MatrixBase &, const StateMaker &);

void PreconditionMultilevel::reinit(const dealii::PETScWrappers::MatrixBase &matrix)
{
  set_up(matrix, renewal());
}

PreconditionMultilevel::operator const dealii::PETScWrappers::PreconditionBase &() const
{
  if (!for_petsc)
    refuse("for PETSc's solvers and vectors, initialize() it with a PETSc matrix.");
  return *for_petsc;
}

void PreconditionMultilevel::vmult(dealii::PETScWrappers::MPI::Vector &result,
                                   const dealii::PETScWrappers::MPI::Vector &residual) const
{
  apply_to_petsc_vectors(*this, result, residual);
}
#endif

PreconditionMultilevel::operator const dealii::TrilinosWrappers::PreconditionBase &() const
{
  if (!for_trilinos)
    refuse("for Trilinos's solvers, initialize() it with a Trilinos matrix.");
  return *for_trilinos;
}

void PreconditionMultilevel::refuse(const std::string &reason) const
{
  throw InputError(name + (": " + reason));
}

void PreconditionMultilevel::check_sizes(const std::size_t n_results, const std::size_t n_residuals) const
{
  if (!state)
    refuse("call initialize() before using it.");
  try
  {
    state->check_sizes(n_results, n_residuals);
  }
  catch (const InputError &error)
  {
    refuse(error.what());
  }
}

void PreconditionMultilevel::apply(const double *residual, double *result) const
{
  state->apply(residual, result);
}

unsigned PreconditionMultilevel::n_levels() const
{
  return state && state->method ? state->method->n_levels() : 0;
}

void PreconditionMultilevel::clear()
{
  state.reset();
  for_trilinos.reset();
  for_petsc.reset();
}
} // namespace strata
