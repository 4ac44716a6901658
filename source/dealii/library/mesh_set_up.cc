#include "dealii/library/mesh_set_up.h"

#include "aggregation/aggregation_cycle.h"
#include "algebra/halo.h"
#include "dealii/assembled/derived_levels.h"
#include "dealii/baselines/ml.h"
#include "dealii/library/caller_operator.h"
#include "dealii/library/caller_patches.h"
#include "given_patches/given_levels.h"

#include <strata/multilevel/v_cycle.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <cmath>

namespace strata
{
namespace
{
template <int dim>
bool is_lagrange(const dealii::FiniteElement<dim> &element)
{
  return dynamic_cast<const dealii::FE_Q<dim> *>(&element) != nullptr ||
         dynamic_cast<const dealii::FE_SimplexP<dim> *>(&element) != nullptr;
}

template <int dim>
void check_arguments(const dealii::DoFHandler<dim> &handler, const dealii::AffineConstraints<double> &constraints)
{
  if (handler.get_fe_collection().size() > 1)
    throw InputError("hp elements are not supported. Use one element on all cells, or PreconditionAggregation.");
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  for (unsigned k = 0; k < element.n_components(); ++k)
    if (!element.is_primitive() || !is_lagrange(element.get_sub_fe(k, 1)))
      throw InputError(
          "the element " + element.get_name() +
          " is not supported. Use FE_Q or FE_SimplexP, an FESystem of them, or PreconditionAggregation.");
  const dealii::Triangulation<dim> &mesh = handler.get_triangulation();
  for (unsigned level = 0; level + 1 < mesh.n_levels(); ++level)
    for (const auto &cell : mesh.cell_iterators_on_level(level))
      if (cell->has_children() && cell->n_children() != 1U << dim)
        throw InputError("anisotropic refinement is not supported. Refine cells in all directions.");
  if (constraints.n_constraints() > 0 && !constraints.is_closed())
    throw InputError("the constraints are not closed. Call close() on them first.");
}

/// Returns the ranks of the mesh.
template <int dim>
Communicator check_on_all_ranks(const dealii::DoFHandler<dim> &handler,
                                const dealii::AffineConstraints<double> &constraints)
{
  if (handler.get_fe_collection().size() == 0 || !handler.has_active_dofs())
    throw InputError("the DoFHandler has no DoFs. Call distribute_dofs() first.");
  Communicator communicator(deal_ii::communicator_of(handler));
  communicator.agree_on_errors([&] { check_arguments(handler, constraints); });
  return communicator;
}

template <int dim>
void check_rows(const dealii::DoFHandler<dim> &handler, const CallerRows &rows)
{
  if (rows.n_rows != handler.n_dofs() || rows.n_columns != handler.n_dofs())
    throw InputError("the matrix is " + std::to_string(rows.n_rows) + " x " + std::to_string(rows.n_columns) +
                     ", but the DoFHandler has " + std::to_string(handler.n_dofs()) + " DoFs." +
                     (rows.n_rows == 0 ? " Assemble and compress it first." : ""));
  if (rows.row_dofs != labels_of(handler.locally_owned_dofs()))
    throw InputError(
        "the rows of the matrix on this rank are not the locally owned DoFs. Use a parallel triangulation with a "
        "matrix that is distributed like its DoFs, or a serial one with a serial matrix.");
}

/// What each of this rank's unknowns is, if the element has several components.
struct Components
{
  unsigned count = 1;
  std::vector<int> of_unknown = {};
  /// The constants, and with as many components as directions also the rotations. It is on the unknowns at
  /// vertices.
  NearNullSpace rigid_motions = {};
};

template <int dim>
Components find_components(const dealii::DoFHandler<dim> &handler, const Selection &free_dofs)
{
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  const unsigned n = element.n_components();
  if (n == 1)
    return {};
  Components found{n, std::vector<int>(free_dofs.items().size())};
  std::vector<int> vertex_of(free_dofs.items().size(), -1);
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  for (const auto &cell : handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    cell->get_dof_indices(dofs);
    for (unsigned i = 0; i < dofs.size(); ++i)
      if (const GlobalIndex row = free_dofs.own_unknown(dofs[i]) - free_dofs.partition()->first(); row >= 0)
      {
        found.of_unknown[row] = element.system_to_component_index(i).first;
        if (vertex_of[row] < 0 && i < n * cell->n_vertices())
          vertex_of[row] = cell->vertex_index(i / n);
      }
  }

  const std::vector<dealii::Point<dim>> &points = handler.get_triangulation().get_vertices();
  std::vector<Vector> &modes = found.rigid_motions.vectors;
  modes.resize(n == dim ? dim * (dim + 1) / 2 : n);
  for (std::size_t i = 0; i < vertex_of.size(); ++i)
  {
    if (vertex_of[i] < 0)
      continue;
    found.rigid_motions.nodes.push_back(vertex_of[i]);
    const unsigned own = found.of_unknown[i];
    for (unsigned k = 0; k < n; ++k)
      modes[k].push_back(k == own ? 1 : 0);
    for (unsigned a = 0; n + a < modes.size(); ++a)
    {
      const unsigned b = (a + 1) % dim;
      modes[n + a].push_back(own == a ? -points[vertex_of[i]][b] : own == b ? points[vertex_of[i]][a] : 0);
    }
  }
  return found;
}

/// The coarse solvers know of one constant in the kernel. A system may have one for each component, as periodic
/// elasticity does. Doubling a diagonal entry holds such a component, and disturbs the levels at one node only.
SparseMatrixPtr with_components_held(const SparseMatrixPtr &matrix, const Components &components)
{
  if (components.count == 1)
    return matrix;
  const Partition &space = matrix->space();
  const std::vector<int> of_column = matrix->halo().extended(components.of_unknown);
  const Vector &diagonal = matrix->diagonal_entries();
  Vector shifts = space.zeros();
  for (int component = 0; component < static_cast<int>(components.count); ++component)
  {
    bool has_energy = false;
    for (std::size_t i = 0; i < diagonal.size() && !has_energy; ++i)
    {
      const SparseRow row = matrix->row(i);
      double sum = 0;
      for (int k = 0; k < row.length; ++k)
        sum += of_column[row.columns[k]] == component ? row.values[k] : 0;
      has_energy = std::abs(sum) > 1e-13 * diagonal[i];
    }
    const std::size_t own = std::find(of_column.begin(), of_column.end(), component) - of_column.begin();
    const double candidate = own < diagonal.size() ? static_cast<double>(space.first() + own) : HUGE_VAL;
    const bool is_first = space.communicator().min(candidate) == candidate && own < diagonal.size();
    if (!space.communicator().any(has_energy) && is_first)
      shifts[own] = diagonal[own];
  }
  return space.largest(shifts) > 0 ? shifted_matrix(*matrix, shifts) : matrix;
}

/// What reinit() keeps.
struct KeptMesh
{
  std::shared_ptr<const ReducedSystem> system;
  MeshChoices choices;
  /// Its rigid motions are those of the coarsest level.
  Components components;
  /// None if there are no unknowns.
  std::optional<MeshLevels> levels = {};
};

PreconditionState::Pointer renew_on_mesh(const std::shared_ptr<const KeptMesh> &kept, const CallerRows &rows);

PreconditionState::Pointer finish_on_mesh(const std::shared_ptr<const KeptMesh> &kept,
                                          const std::unique_ptr<Hierarchy> &hierarchy,
                                          ReducedSystem::Values values)
{
  std::unique_ptr<Preconditioner> method;
  if (hierarchy)
  {
    hierarchy->precision = kept->choices.precision;
    GraphSettings settings;
    settings.is_singular = values.is_singular && kept->components.count == 1;
    settings.near_null_space = kept->components.rigid_motions;
    const CoarseSolver solver = with_ml(balanced_coarse_solver(kept->choices.coarse_method, settings,
                                                               values.matrix->space().n_unknowns(), *hierarchy));

    method = kept->choices.cycle == Cycle::additive
                 ? make_additive(*hierarchy, kept->choices.level_rule, solver)
                 : make_smoothed_cycle(*hierarchy, solver, {Smoother::gauss_seidel});
  }
  return std::make_shared<PreconditionState>(kept->system, std::move(values), std::move(method),
                                             [kept](const CallerRows &rows) { return renew_on_mesh(kept, rows); });
}

PreconditionState::Pointer renew_on_mesh(const std::shared_ptr<const KeptMesh> &kept, const CallerRows &rows)
{
  if (kept->system->has_new_free_dofs(rows))
    refuse_new_couplings();
  ReducedSystem::Values values = kept->system->read(rows);
  const std::unique_ptr<Hierarchy> hierarchy =
      kept->levels ? kept->levels->hierarchy_for(with_components_held(values.matrix, kept->components)) : nullptr;
  if (kept->levels && !hierarchy)
    refuse_new_couplings();
  return finish_on_mesh(kept, hierarchy, std::move(values));
}

template <int dim>
PreconditionState::Pointer set_up_sparse(const dealii::DoFHandler<dim> &handler,
                                         const dealii::AffineConstraints<double> &constraints,
                                         const CallerRows &rows, ReducedSystem system, const MeshChoices &choices)
{
  Components components = find_components(handler, system.free_dofs());
  const std::uint64_t n_unknowns = system.free_dofs().partition()->n_unknowns();

  // With a single level that is too large to factorize, all of B is aggregation.
  constexpr std::uint64_t most_factorized = 8000;
  if (handler.get_triangulation().n_global_levels() == 1 && handler.get_fe().degree == 1 &&
      choices.coarse_method == CoarseMethod::automatic && n_unknowns > most_factorized)
    return set_up_aggregation(std::move(system), rows,
                              {Cycle::multiplicative, choices.precision,
                               [motions = std::move(components.rigid_motions)](
                                   const ReducedSystem & /*system*/) mutable { return std::move(motions); },
                               false});

  ReducedSystem::Values values = system.read(rows);
  const auto kept = std::make_shared<KeptMesh>(
      KeptMesh{std::make_shared<ReducedSystem>(std::move(system)), choices, std::move(components)});
  if (n_unknowns == 0)
    return finish_on_mesh(kept, nullptr, std::move(values));
  MeshLevels &levels = kept->levels.emplace(find_mesh_levels<dim>(
      {handler, kept->system->free_dofs(), with_components_held(values.matrix, kept->components)}, constraints,
      choices.coarsest_level,
      [](const Cell & /*cell*/, Label /*material*/) -> double
      {
        throw InputError(
            "the weighted level rules need the coefficient. Use mds_scaling, which reads it from the matrix.");
      },
      true));
  kept->components.rigid_motions = at_unknowns(kept->components.rigid_motions, levels.local.nodes->nodes.front());
  return finish_on_mesh(kept, std::exchange(levels.hierarchy, nullptr), std::move(values));
}

std::unique_ptr<Preconditioner> method_on_patches(const GivenMatrix &matrix, const MeshChoices &choices,
                                                  const SparseFrom sparse_from)
{
  const std::unique_ptr<Hierarchy> levels = make_given_levels(matrix, choices.precision, sparse_from);
  GraphSettings settings;
  settings.is_singular = levels->is_singular;
  const CoarseSolver solver =
      balanced_coarse_solver(CoarseMethod::automatic, settings, matrix.matrix->space().n_unknowns(), *levels);
  // A caller's product with A costs far more than one on the patches, so a preconditioner smooths the finest level
  // too.
  const Smoothing smoothing{Smoother::row_sums, choices.is_for_solver ? 1U : 2U, choices.is_for_solver};
  return choices.cycle == Cycle::additive ? make_additive(*levels, mds_scaling, solver)
                                          : make_smoothed_cycle(*levels, solver, smoothing);
}

PreconditionState::Pointer finish_on_patches(ReducedSystem &system, ReducedSystem::Values values,
                                             std::shared_ptr<const GivenPatches> patches,
                                             const GivenMatrix &matrix, const MeshChoices &choices)
{
  auto state =
      std::make_shared<PreconditionState>(std::make_shared<ReducedSystem>(std::move(system)), std::move(values),
                                          method_on_patches(matrix, choices, SparseFrom::patch_mesh), nullptr);
  state->patches = std::move(patches);
  state->matrix = matrix.matrix;
  if (choices.is_for_solver)
    state->make_reserve = [matrix, choices]
    { return method_on_patches(matrix, choices, SparseFrom::finest_linear_level); };
  return state;
}

/// The patches have the finest levels only, and know no rule but the default.
bool suits_patches(const MeshChoices &choices)
{
  const auto *rule = choices.level_rule.target<decltype(&mds_scaling)>();
  return choices.coarse_method == CoarseMethod::automatic &&
         (choices.cycle != Cycle::additive || (rule != nullptr && *rule == mds_scaling));
}

/// Null if there are none, or the matrix does not fit them. Otherwise it takes the system.
template <int dim>
PreconditionState::Pointer
gather_on_patches(const dealii::DoFHandler<dim> &handler, const dealii::AffineConstraints<double> &constraints,
                  const CallerRows &rows, ReducedSystem &system, const MeshChoices &choices)
{
  // On smaller patches most nodes lie on seams, and the sparse matrix is faster.
  constexpr int fewest_gaps = 4;
  const std::optional<CallerPatches<dim>> found =
      CallerPatches<dim>::find(handler, constraints, choices.coarsest_level, fewest_gaps);
  if (!found)
    return nullptr;
  std::shared_ptr<const GivenPatches> patches = found->lay_out(system.free_dofs());
  ReducedSystem::Values values{nullptr, system.other_diagonal(rows)};
  const std::optional<GivenMatrix> matrix = gather_matrix(*patches, system.view(rows, values.has_ties));
  return matrix ? finish_on_patches(system, std::move(values), std::move(patches), *matrix, choices) : nullptr;
}

/// The same from the coefficients.
template <int dim>
PreconditionState::Pointer sample_on_patches(const CallerOperator<dim> &given, const MeshChoices &choices,
                                             const Communicator &communicator)
{
  constexpr int fewest_gaps = 2;
  if (!suits_patches(choices) || !given.handler.get_fe().reference_cell().is_hyper_cube())
    return nullptr;
  const std::optional<CallerPatches<dim>> found =
      CallerPatches<dim>::find(given.handler, given.constraints, choices.coarsest_level, fewest_gaps);
  if (!found)
    return nullptr;
  ReducedSystem system(
      labels_of(given.handler.locally_owned_dofs()),
      [&](const GlobalIndex dof) { return given.constraints.is_constrained(dof); }, communicator);
  std::shared_ptr<const GivenPatches> patches = found->lay_out(system.free_dofs());
  if (patches->has_strays() || patches->space()->n_unknowns() == 0)
    return nullptr;
  const GivenMatrix matrix = sample_operator(given, *found, patches->space());
  return finish_on_patches(system, {nullptr, Vector(system.other_items().size(), 1)}, std::move(patches), matrix,
                           choices);
}
} // namespace

template <int dim>
PreconditionState::Pointer set_up_on_mesh(const dealii::DoFHandler<dim> &handler,
                                          const dealii::AffineConstraints<double> &constraints,
                                          const CallerRows &rows, const MeshChoices &choices)
{
  const Communicator communicator = check_on_all_ranks(handler, constraints);
  communicator.agree_on_errors([&] { check_rows(handler, rows); });
  if (!choices.level_rule)
    throw InputError("AdditionalData::level_rule is empty.");
  ReducedSystem system(
      rows, [&](const GlobalIndex dof) { return constraints.is_constrained(dof); }, communicator);
  if (choices.is_for_solver)
    system.check_others_stand_alone(rows);
  if (choices.is_for_solver && system.free_dofs().partition()->n_unknowns() > 0)
    if (PreconditionState::Pointer state = gather_on_patches(handler, constraints, rows, system, choices))
      return state;
  return set_up_sparse(handler, constraints, rows, std::move(system), choices);
}

template <int dim>
PreconditionState::Pointer set_up_without_matrix(const CallerOperator<dim> &given, const MeshChoices &choices)
{
  const Communicator communicator = check_on_all_ranks(given.handler, given.constraints);
  communicator.agree_on_errors([&] { check_operator(given); });
  PreconditionState::Pointer state = sample_on_patches(given, choices, communicator);
  if (!state)
    with_assembled(given, [&](const CallerRows &rows)
                   { state = set_up_on_mesh(given.handler, given.constraints, rows, choices); });
  state->renew = nullptr;
  return state;
}

template PreconditionState::Pointer set_up_on_mesh(const dealii::DoFHandler<1> &,
                                                   const dealii::AffineConstraints<double> &, const CallerRows &,
                                                   const MeshChoices &);
template PreconditionState::Pointer set_up_on_mesh(const dealii::DoFHandler<2> &,
                                                   const dealii::AffineConstraints<double> &, const CallerRows &,
                                                   const MeshChoices &);
template PreconditionState::Pointer set_up_on_mesh(const dealii::DoFHandler<3> &,
                                                   const dealii::AffineConstraints<double> &, const CallerRows &,
                                                   const MeshChoices &);
template PreconditionState::Pointer set_up_without_matrix(const CallerOperator<1> &, const MeshChoices &);
template PreconditionState::Pointer set_up_without_matrix(const CallerOperator<2> &, const MeshChoices &);
template PreconditionState::Pointer set_up_without_matrix(const CallerOperator<3> &, const MeshChoices &);

} // namespace strata
