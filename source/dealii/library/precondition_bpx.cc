#include <strata/precondition_bpx.h>

#include "dealii/library/mesh_set_up.h"

namespace strata
{
namespace
{
template <typename Data>
MeshChoices choices_of(const Data &data)
{
  constexpr bool is_for_solver = false;
  return {data.level_rule,
          data.coarse_solver,
          data.coarsest_level,
          data.cycle,
          data.precision.value_or(data.cycle == Cycle::additive ? Precision::always_double : Precision::automatic),
          is_for_solver};
}
} // namespace

template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::SparseMatrix<double> &matrix, const AdditionalData &data)
{
  clear();
  set_up(matrix,
         [&](const CallerRows &rows) { return set_up_on_mesh(dof_handler, constraints, rows, choices_of(data)); });
}

template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::TrilinosWrappers::SparseMatrix &matrix,
                                      const AdditionalData &data)
{
  clear();
  set_up(matrix,
         [&](const CallerRows &rows) { return set_up_on_mesh(dof_handler, constraints, rows, choices_of(data)); });
}

#ifdef DEAL_II_WITH_PETSC
template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data)
{
  clear();
  set_up(matrix,
         [&](const CallerRows &rows) { return set_up_on_mesh(dof_handler, constraints, rows, choices_of(data)); });
}
#endif

template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::Mapping<dim> &mapping,
                                      const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::Function<dim> &coefficient, const AdditionalData &data)
{
  clear();
  set_up(
      [&]
      {
        return set_up_without_matrix<dim>({mapping, dof_handler, constraints, coefficient, data.reaction},
                                          choices_of(data));
      });
}

template class PreconditionBPX<1>;
template class PreconditionBPX<2>;
template class PreconditionBPX<3>;
} // namespace strata
