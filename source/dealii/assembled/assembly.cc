#include "dealii/assembled/assembly.h"
#include "base/ranges.h"
#include "discretization/narrow_data.h"

#include <strata/algebra/builders.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.templates.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <cmath>

namespace strata
{
namespace
{
using DofVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// What one cell gives.
struct CellOperator
{
  DofIndices dofs;
  dealii::FullMatrix<double> matrix;
  dealii::Vector<double> basis_integrals, row_sums;
  std::vector<CellTerms> coefficients = {};
  bool has_robin_term = false, lumps_mass = false;
  /// u at its DoFs, for data that use it. It may be empty.
  std::vector<double> solution = {};
};

/// Gives the data the u at a quadrature point, if the cell has one.
template <int dim>
void set_solution(const dealii::FEValuesBase<dim> &values, const unsigned q, const CellOperator &cell,
                  const Coefficients &coefficients)
{
  double u = 0;
  for (std::size_t i = 0; i < cell.solution.size(); ++i)
    u += cell.solution[i] * values.shape_value(i, q);
  if (!cell.solution.empty())
    coefficients.set_solution(u);
}

template <int dim>
DofVector make_dof_vector(const ElementSpace<dim> &space)
{
  return {space.dof_handler().locally_owned_dofs(), space.relevant_dofs(),
          space.free_dofs().partition()->communicator().handle()};
}

Vector entries_at(const Selection &dofs, const DofVector &values)
{
  Vector entries;
  for (const int item : dofs.items())
    entries.push_back(values.local_element(item));
  return entries;
}

/// Takes entries between DoFs as a deal.II matrix does, and files each under its matrix. C' is left out.
template <int dim>
struct SplitBuilder
{
  using value_type = double; // NOLINT(readability-identifier-naming): deal.II's name.
  using Dof = dealii::types::global_dof_index;

  /// The entries with these rows and columns, by rows.
  void add_entries(const Dof *rows, const Dof n_rows, const Dof *columns, const Dof n, const double *values)
  {
    unknowns.resize(n);
    std::transform(columns, columns + n, unknowns.begin(), [&](const Dof dof) { return space.unknown(dof); });
    for (const Dof *row = rows; row != rows + n_rows; ++row, values += n)
    {
      const GlobalIndex free_row = space.unknown(*row);
      for (Dof k = 0; k < n; ++k)
        if (free_row >= 0 && unknowns[k] >= 0)
          matrix.insert({free_row, unknowns[k], values[k]});
        else if (free_row >= 0)
          to_fixed.push_back({free_row, space.fixed_number(columns[k]), values[k]});
        else if (unknowns[k] < 0)
          among_fixed.insert({space.fixed_number(*row), space.fixed_number(columns[k]), values[k]});
    }
  }

  template <typename... Hints>
  void add(const Dof row, const Dof n, const Dof *columns, const double *values, Hints... /*hints*/)
  {
    add_entries(&row, 1, columns, n, values);
  }

  SparseMatrixPtr finish_to_fixed() const
  {
    MatrixBuilder builder(space.free_dofs().partition(), space.fixed_dofs().partition());
    for (const MatrixEntry &entry : to_fixed)
      builder.insert(entry);
    return builder.finish();
  }

  const ElementSpace<dim> &space;
  MatrixBuilder matrix{space.free_dofs().partition(), space.free_dofs().partition()};
  MatrixBuilder among_fixed{space.fixed_dofs().partition(), space.fixed_dofs().partition()};
  /// A list, since nearly all its rows are empty.
  std::vector<MatrixEntry> to_fixed = {};
  std::vector<GlobalIndex> unknowns = {};
};

/// (omega grad psi_i, grad psi_j) + c (psi_i, psi_j), with the coefficients of the cell or of each point. That is
/// F F', where row i of F has the gradients and values of psi_i with the roots of their weights.
template <int dim>
void integrate_operator(const dealii::FEValues<dim> &values, const Coefficients &coefficients,
                        std::vector<Vector> &factors, CellOperator &cell)
{
  cell.basis_integrals = cell.row_sums = 0;
  for (const unsigned q : values.quadrature_point_indices())
  {
    const CellTerms &terms = cell.coefficients[cell.coefficients.size() == 1 ? 0 : q];
    const double weight = weight_at(values, q, coefficients);
    const double of_gradient = std::sqrt(terms.scalars.diffusion * weight);
    const double of_value = cell.lumps_mass ? 0 : std::sqrt(terms.scalars.reaction * weight);
    for (const unsigned i : values.dof_indices())
    {
      Point gradient = to_point(dealii::Point<dim>(values.shape_grad(i, q)));
      if (coefficients.is_anisotropic())
        gradient = terms.anisotropy.root_times(gradient);
      for (unsigned d = 0; d < dim; ++d)
        factors[i][q * (dim + 1) + d] = of_gradient * gradient[d];
      factors[i][q * (dim + 1) + dim] = of_value * values.shape_value(i, q);
      cell.basis_integrals(i) += values.shape_value(i, q) * weight;
      cell.row_sums(i) += terms.scalars.reaction * values.shape_value(i, q) * weight;
    }
  }
  for (const unsigned i : values.dof_indices())
    for (unsigned j = 0; j <= i; ++j)
      cell.matrix(i, j) = cell.matrix(j, i) =
          local_dot(factors[i], factors[j]) + (i == j && cell.lumps_mass ? cell.row_sums(i) : 0);
}

/// Adds (alpha psi_i, psi_j) over a face.
template <int dim>
void integrate_robin_term(const dealii::FEFaceValues<dim> &values, const Label label, const Problem &problem,
                          CellOperator &cell)
{
  cell.has_robin_term = true;
  for (const unsigned q : values.quadrature_point_indices())
  {
    set_solution(values, q, cell, problem.coefficients);
    const double weight = weight_at(values, q, problem.coefficients) *
                          problem.boundary.robin(label)->transfer_at(to_point(values.quadrature_point(q)));
    for (const unsigned i : values.dof_indices())
    {
      cell.row_sums(i) += weight * values.shape_value(i, q);

      for (const unsigned j : values.dof_indices())
        cell.matrix(i, cell.lumps_mass ? i : j) += weight * (values.shape_value(i, q) * values.shape_value(j, q));
    }
  }
}

/// Of a cell for degree 1, and else of each quadrature point.
template <int dim>
void find_terms(const dealii::FEValues<dim> &values, const Coefficients &coefficients, const BilinearForm form,
                CellOperator &local)
{
  std::vector<CellTerms> &terms = local.coefficients;
  const Label material = values.get_cell()->material_id();
  const bool is_energy = form == BilinearForm::energy;
  terms.clear();
  if (values.get_fe().degree == 1)
  {
    const Cell cell = geometry_of(values.get_cell(), cell_type_of(values.get_fe()));
    if (!local.solution.empty())
      coefficients.set_solution(CellSolution::of(local.solution.data(), local.solution.size()));
    return terms.push_back(
        is_energy
            ? coefficients.terms_on_cell(cell, material)
            : CellTerms{{0, form == BilinearForm::mass ? 1 : coefficients.capacity_on_cell(cell, material)}});
  }
  for (const unsigned q : values.quadrature_point_indices())
  {
    const Point point = to_point(values.quadrature_point(q));
    set_solution(values, q, local, coefficients);
    terms.push_back(
        is_energy ? coefficients.terms_at(point, material)
                  : CellTerms{{0, form == BilinearForm::mass ? 1 : coefficients.capacity_at(point, material)}});
  }
}

const dealii::UpdateFlags load_flags =
    dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;

template <int dim>
void for_each_cell_operator(const ElementSpace<dim> &space, const Problem &problem, const BilinearForm form,
                            const Vector &solution, const std::function<void(const CellOperator &)> &visit)
{
  const dealii::Mapping<dim> &mapping = space.mapping();
  const dealii::DoFHandler<dim> &handler = space.dof_handler();
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  const Coefficients &coefficients = problem.coefficients;
  const bool is_cube = cell_type_of(element).is_cube();
  dealii::FEValues<dim> values(mapping, element, gauss_rule<dim>(is_cube, element.degree + 1),
                               dealii::update_values | dealii::update_gradients | dealii::update_JxW_values |
                                   (element.degree > 1 || coefficients.is_axisymmetric()
                                        ? dealii::update_quadrature_points
                                        : dealii::update_default));
  dealii::FEFaceValues<dim> face_values(mapping, element, gauss_rule<dim - 1>(is_cube, element.degree + 1),
                                        load_flags);
  const bool has_robin_term = form == BilinearForm::energy && problem.boundary.has_robin_part();
  const unsigned n = element.n_dofs_per_cell();
  CellOperator local{DofIndices(n), {n, n}, dealii::Vector<double>(n), dealii::Vector<double>(n)};
  local.lumps_mass = coefficients.lumps_mass() && element.degree == 1 && form != BilinearForm::mass;
  std::vector<Vector> factors(n, Vector(values.n_quadrature_points * (dim + 1)));
  std::vector<CellTerms> previous;
  const auto are_equal = [](const CellTerms &a, const CellTerms &b)
  {
    return a.scalars.diffusion == b.scalars.diffusion && a.scalars.reaction == b.scalars.reaction &&
           a.anisotropy == b.anisotropy;
  };

  for (const auto &cell : handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    values.reinit(cell);
    std::swap(local.coefficients, previous);
    if (!solution.empty())
      space.get_cell_values(cell, solution, local.solution);
    find_terms(values, coefficients, form, local);

    // A cell that is the last one shifted keeps its integrals.
    if (values.get_cell_similarity() != dealii::CellSimilarity::translation || coefficients.is_axisymmetric() ||
        local.has_robin_term ||
        !std::equal(previous.begin(), previous.end(), local.coefficients.begin(), local.coefficients.end(),
                    are_equal))
      integrate_operator(values, coefficients, factors, local);
    local.has_robin_term = false;
    for (unsigned f = 0; has_robin_term && f < cell->n_faces(); ++f)
      if (cell->at_boundary(f) && problem.boundary.robin(label_of(cell->face(f)->boundary_id())) != nullptr)
      {
        face_values.reinit(cell, f);
        integrate_robin_term(face_values, label_of(cell->face(f)->boundary_id()), problem, local);
      }
    cell->get_dof_indices(local.dofs);
    visit(local);
  }
}

/// (f, psi_i) on this rank's cells. Returns the integral of f there.
template <int dim>
double add_cell_loads(const ElementSpace<dim> &space, const BoundaryFaces &faces, const Problem &problem,
                      DofVector &load)
{
  const dealii::FiniteElement<dim> &element = space.dof_handler().get_fe();
  dealii::FEValues<dim> values(space.mapping(), element,
                               gauss_rule<dim>(faces.basis.type.is_cube(), element.degree + 1), load_flags);
  NarrowData narrow(DensityRegion::of_source(faces.coarse_mesh, faces.refinements, problem), problem.coefficients,
                    element.degree);
  const std::vector<unsigned> dof_at_node = space.dofs_at_nodes(faces.basis);
  DofIndices dofs(element.n_dofs_per_cell());
  dealii::Vector<double> cell_load(dofs.size());
  double total = 0;
  for (const auto &cell : space.dof_handler().active_cell_iterators())
  {
    if (!cell->is_locally_owned() || problem.source.on(cell->material_id()).is_zero())
      continue;
    const Expression &f = problem.source.on(cell->material_id());
    values.reinit(cell);
    cell_load = 0;
    for (const unsigned q : values.quadrature_point_indices())
    {
      const double amount = f(to_point(values.quadrature_point(q))) * weight_at(values, q, problem.coefficients);
      for (const unsigned i : values.dof_indices())
        cell_load(i) += amount * values.shape_value(i, q);
    }
    if (narrow.may_be_narrow())
      narrow.add_correction(CellPart::whole(space.geometry(cell)), f, faces.basis,
                            [&](const std::size_t node, const double amount)
                            { cell_load(dof_at_node[node]) += amount; });
    cell->get_dof_indices(dofs);
    space.hanging_nodes().distribute_local_to_global(cell_load, dofs, load);
    total += boost::accumulate(cell_load, 0.0);
  }
  return total;
}
} // namespace

template <int dim>
AssembledOperator assemble_operator(const ElementSpace<dim> &space, const Problem &problem,
                                    const BilinearForm form, const Vector &solution)
{
  const Communicator &communicator = space.free_dofs().partition()->communicator();
  const dealii::AffineConstraints<double> &hanging = space.hanging_nodes();
  SplitBuilder<dim> split{space};
  DofVector integrals = make_dof_vector(space);
  DofVector row_sums = make_dof_vector(space);
  DataRange range;

  const auto add_cell = [&](const CellOperator &cell)
  {
    const DofIndices &dofs = cell.dofs;
    // deal.II drops the entries that are zero, so the other cells go in directly and give A its usual pattern.
    if (any_of(dofs, [&](const auto dof) { return hanging.is_constrained(dof); }))
      hanging.distribute_local_to_global(cell.matrix, dofs, dofs, split);
    else
      split.add_entries(dofs.data(), dofs.size(), dofs.data(), dofs.size(), &cell.matrix(0, 0));
    hanging.distribute_local_to_global(cell.basis_integrals, dofs, integrals);
    if (problem.coefficients.has_reaction() || cell.has_robin_term)
      hanging.distribute_local_to_global(cell.row_sums, dofs, row_sums);
    for (const CellTerms &terms : cell.coefficients)
      range.add_cell(terms, dim);
  };
  communicator.agree_on_errors([&] { for_each_cell_operator(space, problem, form, solution, add_cell); });

  integrals.compress(dealii::VectorOperation::add);
  row_sums.compress(dealii::VectorOperation::add);
  return {split.matrix.finish(),
          split.finish_to_fixed(),
          split.among_fixed.finish(),
          entries_at(space.free_dofs(), integrals),
          entries_at(space.free_dofs(), row_sums),
          entries_at(space.fixed_dofs(), row_sums),
          range,
          communicator.sum(boost::accumulate(integrals, 0.0)),
          entries_at(space.fixed_dofs(), integrals)};
}

template <int dim>
AssembledSources assemble_sources(const ElementSpace<dim> &space, const BoundaryFaces &faces,
                                  const Problem &problem, const AssembledOperator &stiffness)
{
  const bool is_uniform = problem.source.common() != nullptr && !problem.source.uses_position();
  DofVector load = make_dof_vector(space);
  AssembledSources sources;
  double f = 0;
  space.free_dofs().partition()->communicator().agree_on_errors(
      [&]
      {
        f = is_uniform ? problem.right_hand_side()({}) : 0;
        sources.of_source = is_uniform ? 0 : add_cell_loads(space, faces, problem, load);
        sources.inflows = add_fluxes(faces, problem,
                                     [&](const std::size_t node, const double amount) {
                                       space.hanging_nodes().distribute_local_to_global(
                                           space.relevant_dofs().nth_index_in_set(node), amount, load);
                                     });
      });
  sources.of_source += space.free_dofs().partition()->communicator().is_root() ? f * stiffness.volume : 0;
  load.compress(dealii::VectorOperation::add);
  add_scaled(sources.at_free = entries_at(space.free_dofs(), load), f, stiffness.basis_integrals);
  add_scaled(sources.at_fixed = entries_at(space.fixed_dofs(), load), f, stiffness.fixed_basis_integrals);
  return sources;
}

template <int dim>
CellNodes make_cell_nodes(const ElementSpace<dim> &space, const BoundaryFaces &faces, const Problem &problem)
{
  const auto for_each = [&space, order = space.dofs_at_nodes(faces.basis)](const CellNodes::Visitor &visit)
  {
    DofIndices dofs(order.size());
    for (const auto &cell : space.dof_handler().active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      cell->get_dof_indices(dofs);
      visit({cell->material_id(),
             mapped<std::size_t>(order, [&](const unsigned i)
                                 { return space.relevant_dofs().index_within_set(dofs[i]); }),
             space.geometry(cell)});
    }
  };
  Junctions unused;
  const auto collect = [&space, &problem, outlets = space.outlets(problem.boundary, unused)](const Vector &sums)
  {
    DofVector all = make_dof_vector(space);
    const double *sum = sums.data();
    for (const dealii::types::global_dof_index dof : space.relevant_dofs())
      space.hanging_nodes().distribute_local_to_global(dof, *sum++, all);
    all.compress(dealii::VectorOperation::add);
    NodalLoad load{entries_at(space.free_dofs(), all), std::vector<double>(problem.boundary.n_labels())};
    add_weighted(outlets, entries_at(space.fixed_dofs(), all), load.at_dirichlet);
    return load;
  };
  return {faces.basis.type,
          faces.basis.degree,
          faces.n_values,
          for_each,
          [&space](const Vector &x) { return space.dof_values(x); },
          collect,
          [faces, &problem, collect] { return collect(film_sums_at_nodes(faces, problem)).at_unknowns; }};
}

template <int dim>
std::vector<PartValues> material_values(const ElementSpace<dim> &space, const Problem &problem, const Vector &u)
{
  const dealii::FiniteElement<dim> &element = space.dof_handler().get_fe();
  dealii::FEValues<dim> values(space.mapping(), element,
                               gauss_rule<dim>(cell_type_of(element).is_cube(), element.degree + 1), load_flags);
  std::vector<PartValues> parts(problem.materials.n_labels());
  std::vector<double> cell_u;
  for (const auto &cell : space.dof_handler().active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    PartValues &part = parts[cell->material_id()];
    values.reinit(cell);
    space.get_cell_values(cell, u, cell_u);
    for (const unsigned i : values.dof_indices())
      part.offer(cell_u[i], [&] { return space.geometry(cell).map(to_point(element.unit_support_point(i))); });
    for (const unsigned q : values.quadrature_point_indices())
    {
      const double weight = weight_at(values, q, problem.coefficients);
      part.size += weight;
      for (const unsigned i : values.dof_indices())
        part.integral += weight * values.shape_value(i, q) * cell_u[i];
    }
  }
  return parts;
}

#define STRATA_INSTANTIATE(dim)                                                                                   \
  template CellNodes make_cell_nodes(const ElementSpace<dim> &, const BoundaryFaces &, const Problem &);          \
  template AssembledOperator assemble_operator(const ElementSpace<dim> &, const Problem &, BilinearForm,          \
                                               const Vector &);                                                   \
  template AssembledSources assemble_sources(const ElementSpace<dim> &, const BoundaryFaces &, const Problem &,   \
                                             const AssembledOperator &);                                          \
  template std::vector<PartValues> material_values(const ElementSpace<dim> &, const Problem &, const Vector &);
STRATA_INSTANTIATE(1)
STRATA_INSTANTIATE(2)
STRATA_INSTANTIATE(3)
#undef STRATA_INSTANTIATE
} // namespace strata
