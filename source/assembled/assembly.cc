#include "assembled/assembly.h"

#include <strata/algebra/builders.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.templates.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <cmath>
#include <numeric>

namespace strata
{
namespace
{
using DofVector = dealii::LinearAlgebra::distributed::Vector<double>;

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

/// Takes entries between DoFs as a deal.II matrix does, and files each under its block. C' is left out.
template <int dim>
struct Blocks
{
  using value_type = double; // NOLINT(readability-identifier-naming): deal.II's name.
  using Dof = dealii::types::global_dof_index;

  /// The block with these rows and columns, by rows.
  void add_block(const Dof *rows, const Dof n_rows, const Dof *columns, const Dof n, const double *values)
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
    add_block(&row, 1, columns, n, values);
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

/// omega (grad psi_i, grad psi_j) + c (psi_i, psi_j), with the coefficients of the cell or of each point. That is
/// F F', where row i of F has the gradients and values of psi_i with the roots of their weights.
template <int dim>
void integrate_operator(const dealii::FEValues<dim> &values, std::vector<Vector> &factors, CellOperator &cell)
{
  cell.basis_integrals = cell.row_sums = 0;
  for (const unsigned q : values.quadrature_point_indices())
  {
    const auto [diffusion, reaction] = cell.coefficients[cell.coefficients.size() == 1 ? 0 : q];
    const double of_gradient = std::sqrt(diffusion * values.JxW(q));
    const double of_value = std::sqrt(reaction * values.JxW(q));
    for (const unsigned i : values.dof_indices())
    {
      for (unsigned d = 0; d < dim; ++d)
        factors[i][q * (dim + 1) + d] = of_gradient * values.shape_grad(i, q)[d];
      factors[i][q * (dim + 1) + dim] = of_value * values.shape_value(i, q);
      cell.basis_integrals(i) += values.shape_value(i, q) * values.JxW(q);
      cell.row_sums(i) += reaction * values.shape_value(i, q) * values.JxW(q);
    }
  }
  for (const unsigned i : values.dof_indices())
    for (unsigned j = 0; j <= i; ++j)
      cell.matrix(i, j) = cell.matrix(j, i) = local_dot(factors[i], factors[j]);
}

/// Adds (density, psi_i) over a cell or a face.
template <int dim>
void integrate_density(const dealii::FEValuesBase<dim> &values, const Expression &density,
                       dealii::Vector<double> &load)
{
  for (const unsigned q : values.quadrature_point_indices())
  {
    const double amount = density(to_point(values.quadrature_point(q))) * values.JxW(q);
    for (const unsigned i : values.dof_indices())
      load(i) += amount * values.shape_value(i, q);
  }
}
} // namespace

template <int dim>
void for_each_cell_operator(const dealii::DoFHandler<dim> &handler, const Coefficients &coefficients,
                            const std::function<void(const CellOperator &)> &visit)
{
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  const CellType type = cell_type_of(element);
  dealii::FEValues<dim> values(
      element, gauss_rule<dim>(type.is_cube(), element.degree + 1),
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values |
          (element.degree > 1 ? dealii::update_quadrature_points : dealii::update_default));
  const unsigned n = element.n_dofs_per_cell();
  CellOperator local{DofIndices(n), {n, n}, dealii::Vector<double>(n), dealii::Vector<double>(n)};
  std::vector<Vector> factors(n, Vector(values.n_quadrature_points * (dim + 1)));
  std::vector<CellCoefficients> previous;
  const auto are_equal = [](const CellCoefficients &a, const CellCoefficients &b)
  { return a.diffusion == b.diffusion && a.reaction == b.reaction; };

  for (const auto &cell : handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    values.reinit(cell);
    std::swap(local.coefficients, previous);
    local.coefficients.clear();
    if (element.degree == 1)
      local.coefficients.push_back(coefficients.on_cell(geometry_of(cell, type), cell->material_id()));
    else
      for (const dealii::Point<dim> &point : values.get_quadrature_points())
        local.coefficients.push_back(coefficients.at_point(to_point(point), cell->material_id()));

    // A cell that is the last one shifted keeps its integrals.
    if (values.get_cell_similarity() != dealii::CellSimilarity::translation ||
        !std::equal(previous.begin(), previous.end(), local.coefficients.begin(), local.coefficients.end(),
                    are_equal))
      integrate_operator(values, factors, local);
    cell->get_dof_indices(local.dofs);
    visit(local);
  }
}

template <int dim>
void for_each_cell_load(const dealii::DoFHandler<dim> &handler, const Expression *density,
                        const BoundaryConditions &boundary,
                        const std::function<void(const DofIndices &, const dealii::Vector<double> &)> &visit)
{
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  const bool is_cube = cell_type_of(element).is_cube();
  const auto flags = dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;
  dealii::FEValues<dim> cell_values(element, gauss_rule<dim>(is_cube, element.degree + 1), flags);
  dealii::FEFaceValues<dim> face_values(element, gauss_rule<dim - 1>(is_cube, element.degree + 1), flags);
  DofIndices dofs(element.n_dofs_per_cell());
  dealii::Vector<double> load(dofs.size());

  for (const auto &cell : handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned() || (density == nullptr && !cell->at_boundary()))
      continue;
    load = 0;
    if (density != nullptr)
    {
      cell_values.reinit(cell);
      integrate_density(cell_values, *density, load);
    }
    for (const unsigned f : cell->face_indices())
      if (const Expression *flux =
              cell->at_boundary(f) ? boundary.flux(label_of(cell->face(f)->boundary_id())) : nullptr)
      {
        face_values.reinit(cell, f);
        integrate_density(face_values, *flux, load);
      }
    cell->get_dof_indices(dofs);
    visit(dofs, load);
  }
}

template <int dim>
AssembledOperator assemble_operator(const ElementSpace<dim> &space, const Coefficients &coefficients)
{
  const Communicator &communicator = space.free_dofs().partition()->communicator();
  const dealii::AffineConstraints<double> &hanging = space.hanging_nodes();
  Blocks<dim> blocks{space};
  DofVector integrals = make_dof_vector(space);
  DofVector row_sums = make_dof_vector(space);
  DataRange range;

  const auto add_cell = [&](const CellOperator &cell)
  {
    const DofIndices &dofs = cell.dofs;
    // deal.II drops the entries that are zero, so the other cells go in directly and give A its usual pattern.
    if (std::any_of(dofs.begin(), dofs.end(), [&](const auto dof) { return hanging.is_constrained(dof); }))
      hanging.distribute_local_to_global(cell.matrix, dofs, dofs, blocks);
    else
      blocks.add_block(dofs.data(), dofs.size(), dofs.data(), dofs.size(), &cell.matrix(0, 0));
    hanging.distribute_local_to_global(cell.basis_integrals, dofs, integrals);
    if (coefficients.has_reaction())
      hanging.distribute_local_to_global(cell.row_sums, dofs, row_sums);
    for (const CellCoefficients &value : cell.coefficients)
      range.add_cell(value);
  };
  communicator.agree_on_errors([&] { for_each_cell_operator(space.dof_handler(), coefficients, add_cell); });

  integrals.compress(dealii::VectorOperation::add);
  row_sums.compress(dealii::VectorOperation::add);
  return {blocks.matrix.finish(),
          blocks.finish_to_fixed(),
          blocks.among_fixed.finish(),
          entries_at(space.free_dofs(), integrals),
          entries_at(space.free_dofs(), row_sums),
          entries_at(space.fixed_dofs(), row_sums),
          range,
          communicator.sum(std::accumulate(integrals.begin(), integrals.end(), 0.0))};
}

template <int dim>
Vector assemble_sources(const ElementSpace<dim> &space, const Problem &problem, const Vector &basis_integrals)
{
  const Expression &f = problem.right_hand_side;
  DofVector load = make_dof_vector(space);
  space.free_dofs().partition()->communicator().agree_on_errors(
      [&]
      {
        for_each_cell_load(space.dof_handler(), f.is_constant() ? nullptr : &f, problem.boundary,
                           [&](const DofIndices &dofs, const dealii::Vector<double> &cell_load)
                           { space.hanging_nodes().distribute_local_to_global(cell_load, dofs, load); });
      });
  load.compress(dealii::VectorOperation::add);
  Vector sources = entries_at(space.free_dofs(), load);
  if (f.is_constant())
    add_scaled(sources, f({}), basis_integrals);
  return sources;
}

#define STRATA_INSTANTIATE(dim)                                                                                   \
  template AssembledOperator assemble_operator(const ElementSpace<dim> &, const Coefficients &);                  \
  template Vector assemble_sources(const ElementSpace<dim> &, const Problem &, const Vector &);                   \
  template void for_each_cell_operator(const dealii::DoFHandler<dim> &, const Coefficients &,                     \
                                       const std::function<void(const CellOperator &)> &);                        \
  template void for_each_cell_load(                                                                               \
      const dealii::DoFHandler<dim> &, const Expression *, const BoundaryConditions &,                            \
      const std::function<void(const DofIndices &, const dealii::Vector<double> &)> &);
STRATA_INSTANTIATE(1)
STRATA_INSTANTIATE(2)
STRATA_INSTANTIATE(3)
#undef STRATA_INSTANTIATE
} // namespace strata
