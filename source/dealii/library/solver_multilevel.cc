#include <strata/solver_multilevel.h>

#include "dealii/library/caller_solve.h"
#include "dealii/library/mesh_set_up.h"

namespace strata
{
namespace
{
/// Puts the name in front of an InputError. The matrix is the caller's, so one that is indefinite is such an error
/// too.
template <typename Work>
auto as_solver(const Work &work)
{
  const std::string name = "strata::SolverMultilevel: ";
  try
  {
    return work();
  }
  catch (const InputError &error)
  {
    throw InputError(name + error.what());
  }
  catch (const NotPositiveDefinite &error)
  {
    throw InputError(name + error.what());
  }
}

template <typename Data>
MeshChoices solver_choices(const Data &data)
{
  constexpr bool is_for_solver = true;
  return {mds_scaling,           CoarseMethod::automatic, data.coarsest_level,
          Cycle::multiplicative, data.precision,          is_for_solver};
}

template <int dim>
std::unique_ptr<CallerSolve> solve_for_matrix(const dealii::DoFHandler<dim> &handler,
                                              const dealii::AffineConstraints<double> &constraints,
                                              const CallerRows &rows, const MeshChoices &choices)
{
  const PreconditionState::Pointer state =
      as_solver([&] { return set_up_on_mesh(handler, constraints, rows, choices); });
  state->renew = nullptr;
  const bool has_ties = state->matrix->space().communicator().any(state->has_ties);
  return std::make_unique<CallerSolve>(state, has_ties ? state->system->read_ties(rows) : nullptr);
}
} // namespace

template <int dim>
SolverMultilevel<dim>::SolverMultilevel(dealii::SolverControl &control) : control(control)
{
}

template <int dim>
SolverMultilevel<dim>::~SolverMultilevel() = default;

template <int dim>
void SolverMultilevel<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                       const dealii::AffineConstraints<double> &constraints,
                                       const dealii::SparseMatrix<double> &matrix, const AdditionalData &data)
{
  clear();
  state = solve_for_matrix(dof_handler, constraints, rows_of(matrix), solver_choices(data));
}

template <int dim>
void SolverMultilevel<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                       const dealii::AffineConstraints<double> &constraints,
                                       const dealii::TrilinosWrappers::SparseMatrix &matrix,
                                       const AdditionalData &data)
{
  clear();
  state = solve_for_matrix(dof_handler, constraints, rows_of(matrix), solver_choices(data));
}

#ifdef DEAL_II_WITH_PETSC
template <int dim>
void SolverMultilevel<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                       const dealii::AffineConstraints<double> &constraints,
                                       const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data)
{
  clear();
  state = solve_for_matrix(dof_handler, constraints, rows_of(matrix), solver_choices(data));
}

template <int dim>
void SolverMultilevel<dim>::solve(dealii::PETScWrappers::MPI::Vector &solution,
                                  const dealii::PETScWrappers::MPI::Vector &rhs)
{
  const Vector load = own_values(rhs);
  Vector values = own_values(solution);
  const bool has_converged = iterate(values.data(), values.size(), load.data(), load.size());
  set_own_values(solution, values);
  throw_unless(has_converged);
}
#endif

template <int dim>
void SolverMultilevel<dim>::initialize(const dealii::Mapping<dim> &mapping,
                                       const dealii::DoFHandler<dim> &dof_handler,
                                       const dealii::AffineConstraints<double> &constraints,
                                       const dealii::Function<dim> &coefficient, const AdditionalData &data)
{
  clear();
  const CallerOperator<dim> given{mapping, dof_handler, constraints, coefficient, data.reaction};
  state = std::make_unique<CallerSolve>(
      as_solver([&] { return set_up_without_matrix(given, solver_choices(data)); }), nullptr);
}

template <int dim>
bool SolverMultilevel<dim>::iterate(double *solution, const std::size_t n_values, const double *rhs,
                                    const std::size_t n_loads)
{
  return as_solver(
      [&]
      {
        if (!state)
          throw InputError("call initialize() before solve().");
        const PreconditionState &set_up = state->set_up();
        set_up.matrix->space().communicator().agree_on_errors([&] { set_up.check_sizes(n_values, n_loads); });
        return state->solve(control, solution, rhs);
      });
}

template <int dim>
void SolverMultilevel<dim>::throw_unless(const bool has_converged) const
{
  AssertThrow(has_converged, dealii::SolverControl::NoConvergence(control.last_step(), control.last_value()));
}

template <int dim>
bool SolverMultilevel<dim>::uses_patches() const
{
  return state && state->set_up().patches;
}

template <int dim>
unsigned SolverMultilevel<dim>::n_levels() const
{
  return state && state->set_up().method ? state->set_up().method->n_levels() : 0;
}

template <int dim>
void SolverMultilevel<dim>::clear()
{
  state.reset();
}

template class SolverMultilevel<1>;
template class SolverMultilevel<2>;
template class SolverMultilevel<3>;
} // namespace strata
