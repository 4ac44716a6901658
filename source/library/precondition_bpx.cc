#include <strata/precondition_bpx.h>

#include "caller_matrix.h"

#include <strata/aggregation/aggregation_levels.h>
#include <strata/algebra/builders.h>
#include <strata/assembled/derived_levels.h>
#include <strata/multilevel/v_cycle.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>

#include <cmath>
#include <limits>
#include <set>

namespace strata
{
namespace
{
[[noreturn]] void refuse(const std::string &reason)
{
  throw InputError("strata::PreconditionBPX: " + reason);
}

template <int dim>
void check_arguments(const dealii::DoFHandler<dim> &handler, const dealii::AffineConstraints<double> &constraints,
                     const CallerRows &rows)
{
  if (handler.get_fe_collection().size() > 1)
    refuse("hp elements are not supported. Use one FE_Q on all cells.");
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  for (unsigned k = 0; k < element.n_components(); ++k)
    if (!element.is_primitive() || dynamic_cast<const dealii::FE_Q<dim> *>(&element.get_sub_fe(k, 1)) == nullptr)
      refuse("the element " + element.get_name() + " is not supported. Use FE_Q, or an FESystem of FE_Q.");
  for (const auto &cell : handler.get_triangulation().cell_iterators())
    if (cell->has_children() && cell->n_children() != 1U << dim)
      refuse("anisotropic refinement is not supported. Refine cells in all directions.");
  if (handler.n_dofs() > static_cast<std::uint64_t>(std::numeric_limits<GlobalIndex>::max()))
    refuse("there are more DoFs than its 32-bit indices can count.");
  if (rows.n_rows != handler.n_dofs() || rows.n_columns != handler.n_dofs())
    refuse("the matrix is " + std::to_string(rows.n_rows) + " x " + std::to_string(rows.n_columns) +
           ", but the DoFHandler has " + std::to_string(handler.n_dofs()) + " DoFs." +
           (rows.n_rows == 0 ? " Assemble and compress it first." : ""));
  if (rows.row_dofs != labels_of(handler.locally_owned_dofs()))
    refuse(
        "the rows of the matrix on this rank are not the locally owned DoFs. Use a parallel triangulation with a "
        "matrix that is distributed like its DoFs, or a serial one with a serial matrix.");
  if (constraints.n_constraints() > 0 && !constraints.is_closed())
    refuse("the constraints are not closed. Call close() on them first.");
}

void check_symmetry(const SparseMatrix &matrix)
{
  // Random vectors, scaled so that every row counts alike.
  const Space &space = matrix.space();
  Vector x = space.random(1);
  Vector y = space.random(2);
  const Vector diagonal = matrix.diagonal();
  for (std::size_t i = 0; i < x.size(); ++i)
  {
    x[i] /= std::sqrt(diagonal[i]);
    y[i] /= std::sqrt(diagonal[i]);
  }
  Vector product = space.zeros();
  Vector transposed = space.zeros();
  matrix.apply(x, product);
  matrix.apply_transpose(x, transposed);
  add_scaled(product, -1, transposed);
  if (!(std::abs(space.dot(y, product)) <= 1e-7 * std::sqrt(static_cast<double>(space.n_unknowns()))))
    refuse("the matrix is not symmetric, or not finite, on the unconstrained DoFs.");
}

bool is_in_kernel(const SparseMatrix &matrix, const Vector &mode)
{
  const Space &space = matrix.space();
  Vector sums = space.zeros();
  matrix.apply(mode, sums);
  multiply_entries(sums, reciprocal(matrix.diagonal()), sums);
  return !space.communicator().any(
      std::any_of(sums.begin(), sums.end(), [](const double sum) { return std::abs(sum) > 1e-13; }));
}

/// The coarse solvers know of one constant in the kernel. A system may have one for each component, as periodic
/// elasticity does. Doubling a diagonal entry holds such a component, and disturbs the levels at one node only.
template <int dim>
SparseMatrixPtr with_components_held(const SparseMatrixPtr &matrix, const dealii::DoFHandler<dim> &handler,
                                     const Selection &free_dofs)
{
  const Partition &space = matrix->space();
  const unsigned n_components = handler.get_fe().n_components();
  std::set<GlobalIndex> held;
  for (unsigned k = 0; k < n_components && n_components > 1; ++k)
  {
    dealii::ComponentMask mask(n_components, false);
    mask.set(k, true);
    Vector mode = space.zeros();
    double first = HUGE_VAL;
    for (const auto dof : dealii::DoFTools::extract_dofs(handler, mask))
      if (const GlobalIndex unknown = free_dofs.own_unknown(static_cast<GlobalIndex>(dof)); unknown >= 0)
      {
        mode[unknown - space.first()] = 1;
        first = std::min<double>(first, unknown);
      }
    first = space.communicator().min(first);
    if (first < HUGE_VAL && is_in_kernel(*matrix, mode))
      held.insert(static_cast<GlobalIndex>(first));
  }
  if (held.empty())
    return matrix;

  MatrixBuilder builder(matrix->rows(), matrix->rows());
  matrix->for_each_entry(
      [&](MatrixEntry entry)
      {
        entry.value *= entry.row == entry.column && held.count(entry.row) > 0 ? 2 : 1;
        builder.insert(entry);
      });
  return builder.finish();
}

/// ML cannot run without MPI.
std::unique_ptr<Operator> own_amg(const SparseMatrixPtr &matrix, const bool is_singular)
{
  GraphSettings settings;
  settings.is_singular = is_singular;
  return make_v_cycle(Hierarchy(coarsen_graph(matrix, settings).as_levels()), {CoarseMethod::direct, is_singular},
                      2);
}
} // namespace

template <int dim>
struct PreconditionBPX<dim>::PetscAction
{
  const PreconditionBPX *owner;
  std::size_t size;
  InPlace apply;
};

template <int dim>
struct PreconditionBPX<dim>::State
{
  State(const dealii::DoFHandler<dim> &handler, const dealii::AffineConstraints<double> &constraints,
        const CallerRows &rows, const AdditionalData &data)
  {
    if (handler.get_fe_collection().size() == 0 || !handler.has_active_dofs())
      refuse("the DoFHandler has no DoFs. Call distribute_dofs() first.");
    const Communicator communicator(deal_ii::communicator_of(handler));

    communicator.agree_on_errors([&] { check_arguments(handler, constraints, rows); });
    if (!data.level_rule)
      refuse("AdditionalData::level_rule is empty.");

    const Selection free_dofs = find_free_dofs(constraints, rows, communicator);
    free_items = free_dofs.items();
    residual = result = free_dofs.partition()->zeros();
    if (free_dofs.partition()->n_unknowns() == 0)
      return;

    const SparseMatrixPtr matrix = with_components_held(reduce(rows, free_dofs), handler, free_dofs);
    check_symmetry(*matrix);
    const auto hierarchy = derive_hierarchy<dim>(
        {handler, free_dofs, matrix}, constraints, data.coarsest_level,
        [](const Cell & /*cell*/, Label /*material*/) -> double {
          refuse(
              "the weighted level rules need the coefficient. Use mds_scaling, which reads it from the matrix.");
        });
    CoarseSolver coarse_solver{data.coarse_solver, is_in_kernel(*matrix, matrix->space().constant(1))};
    if (!is_mpi_running())
      coarse_solver.amg = own_amg;
    method = make_additive(*hierarchy, data.level_rule, coarse_solver);
  }

  Selection find_free_dofs(const dealii::AffineConstraints<double> &constraints, const CallerRows &rows,
                           const Communicator &communicator)
  {
    std::vector<bool> is_free;
    const auto read_row = [&](const GlobalIndex dof)
    {
      double diagonal = 0;
      bool is_coupled = false;
      rows.for_each_entry(dof,
                          [&](const int column, const double value)
                          {
                            diagonal += rows.column_dofs[column] == dof ? value : 0;
                            is_coupled = is_coupled || (rows.column_dofs[column] != dof && value != 0);
                          });
      if (!(diagonal > 0) && !constraints.is_constrained(dof))
        refuse("the diagonal entry of row " + std::to_string(dof) +
               " is not positive. The matrix must be assembled, and positive definite.");
      is_free.push_back(is_coupled && !constraints.is_constrained(dof));
      inverse_diagonal.push_back(diagonal > 0 ? 1 / diagonal : 1);
    };
    communicator.agree_on_errors([&] { std::for_each(rows.row_dofs.begin(), rows.row_dofs.end(), read_row); });
    return {rows.row_dofs, is_free, communicator};
  }

  static SparseMatrixPtr reduce(const CallerRows &rows, const Selection &free_dofs)
  {
    const std::vector<GlobalIndex> unknowns = free_dofs.unknowns_of(rows.column_dofs);
    CompressedRows reduced;
    for (const int item : free_dofs.items())
    {
      rows.for_each_entry(free_dofs.labels()[item],
                          [&](const int column, const double value)
                          {
                            if (unknowns[column] >= 0 && value != 0)
                              reduced.append(unknowns[column], value);
                          });
      reduced.end_row();
    }
    return reduced.to_matrix(free_dofs.partition(), free_dofs.partition());
  }

  InPlace in_place() const
  {
    return [this](double *values)
    {
      for (std::size_t i = 0; i < free_items.size(); ++i)
        residual[i] = values[free_items[i]];
      for (std::size_t i = 0; i < inverse_diagonal.size(); ++i)
        values[i] *= inverse_diagonal[i];
      if (method)
        method->apply(residual, result);
      for (std::size_t i = 0; i < free_items.size(); ++i)
        values[free_items[i]] = result[i];
    };
  }

  Vector inverse_diagonal;
  /// The positions of the free DoFs among this rank's.
  std::vector<int> free_items;
  /// Null if there is none.
  std::unique_ptr<Preconditioner> method;
  mutable Vector residual, result;
  /// If it was made from a Trilinos matrix.
  std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase> for_trilinos;
};

template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::SparseMatrix<double> &matrix, const AdditionalData &data)
{
  clear();
  state = std::make_shared<State>(dof_handler, constraints, rows_of(matrix), data);
}

template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::TrilinosWrappers::SparseMatrix &matrix,
                                      const AdditionalData &data)
{
  clear();
  const auto made = std::make_shared<State>(dof_handler, constraints, rows_of(matrix), data);
  made->for_trilinos = adapt_for_solvers_of(matrix, made->in_place());
  state = made;
}

#ifdef DEAL_II_WITH_PETSC
template <int dim>
void PreconditionBPX<dim>::initialize(const dealii::DoFHandler<dim> &dof_handler,
                                      const dealii::AffineConstraints<double> &constraints,
                                      const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data)
{
  clear();
  const auto made = std::make_shared<State>(dof_handler, constraints, rows_of(matrix), data);
  // A PETSc solver keeps the first preconditioner that it is given. So what that applies outlives clear(), and is
  // replaced here. A copy of this object has solvers of its own.
  std::shared_ptr<PetscAction> action = petsc_action.lock();
  const bool has_changed = !action || action->owner != this || action->size != dof_handler.n_dofs();
  if (Communicator(deal_ii::communicator_of(dof_handler)).any(has_changed))
    petsc_action = action = std::make_shared<PetscAction>(PetscAction{this, dof_handler.n_dofs(), {}});
  action->apply = [made, apply = made->in_place()](double *values) { apply(values); };
  for_petsc = adapt_for_solvers_of(matrix, [action](double *values) { action->apply(values); });
  state = made;
}

template <int dim>
PreconditionBPX<dim>::operator const dealii::PETScWrappers::PreconditionBase &() const
{
  if (!for_petsc)
    refuse("for PETSc's solvers and vectors, initialize() it with a PETSc matrix.");
  return *for_petsc;
}

template <int dim>
void PreconditionBPX<dim>::vmult(dealii::PETScWrappers::MPI::Vector &result,
                                 const dealii::PETScWrappers::MPI::Vector &residual) const
{
  apply_to_petsc_vectors(*this, result, residual);
}
#endif

template <int dim>
PreconditionBPX<dim>::operator const dealii::TrilinosWrappers::PreconditionBase &() const
{
  if (!state || !state->for_trilinos)
    refuse("for Trilinos's solvers, initialize() it with a Trilinos matrix.");
  return *state->for_trilinos;
}

template <int dim>
void PreconditionBPX<dim>::apply_to_values(const std::size_t n_results) const
{
  if (!state)
    refuse("call initialize() before using it.");
  if (const std::size_t n = state->inverse_diagonal.size(); n_results != n || values.size() != n)
    refuse("it was initialized for " + std::to_string(n) + " locally owned DoFs, but the vectors have " +
           std::to_string(n_results) + " and " + std::to_string(values.size()) + " entries here.");
  state->in_place()(values.data());
}

template <int dim>
unsigned PreconditionBPX<dim>::n_levels() const
{
  return state && state->method ? state->method->n_levels() : 0;
}

template <int dim>
void PreconditionBPX<dim>::clear()
{
  state.reset();
  for_petsc.reset();
  values = Vector();
}

template class PreconditionBPX<1>;
template class PreconditionBPX<2>;
template class PreconditionBPX<3>;
} // namespace strata
