#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

// What a program that calls the library does before it gets there. None of it comes from strata.

namespace strata::test
{
/// Diffusion with a jump for one component, and linear elasticity for several.
template <int dim, typename MatrixType, typename VectorType>
void assemble_elliptic(const dealii::DoFHandler<dim> &handler,
                       const dealii::AffineConstraints<double> &constraints, MatrixType &matrix, VectorType &rhs)
{
  const dealii::FiniteElement<dim> &element = handler.get_fe();
  dealii::FEValues<dim> values(
      element, element.reference_cell().template get_gauss_type_quadrature<dim>(element.degree + 1),
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  for (const auto &cell : handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    values.reinit(cell);
    dealii::FullMatrix<double> entries(dofs.size(), dofs.size());
    dealii::Vector<double> load(dofs.size());
    const double omega = cell->center()[0] > 0.5 ? 5 : 1;
    for (const unsigned q : values.quadrature_point_indices())
      for (unsigned i = 0; i < dofs.size(); ++i)
      {
        const unsigned a = element.system_to_component_index(i).first;
        load(i) += values.shape_value(i, q) * values.JxW(q);
        for (unsigned j = 0; j < dofs.size(); ++j)
        {
          const unsigned b = element.system_to_component_index(j).first;
          const dealii::Tensor<1, dim> &u = values.shape_grad(i, q);
          const dealii::Tensor<1, dim> &v = values.shape_grad(j, q);
          entries(i, j) += omega * values.JxW(q) *
                           ((a == b ? u * v : 0) + (element.n_components() > 1 ? u[a] * v[b] + u[b] * v[a] : 0));
        }
      }
    cell->get_dof_indices(dofs);
    constraints.distribute_local_to_global(entries, load, dofs, matrix, rhs);
  }
}

/// Adds the hanging nodes and zero values on the boundary with id 0.
template <int dim>
void add_usual_constraints(const dealii::DoFHandler<dim> &handler, dealii::AffineConstraints<double> &constraints)
{
  dealii::DoFTools::make_hanging_node_constraints(handler, constraints);
  dealii::DoFTools::make_zero_boundary_constraints(handler, 0, constraints);
  constraints.close();
}

/// Refines the cells near a point.
template <int dim>
void refine_near(dealii::Triangulation<dim> &triangulation, const dealii::Point<dim> &point,
                 const double diameters)
{
  for (const auto &cell : triangulation.active_cell_iterators())
    if (!cell->is_artificial() && cell->center().distance(point) < diameters * cell->diameter())
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
}

template <int dim>
struct SerialSystem
{
  SerialSystem(const dealii::Triangulation<dim> &triangulation, const dealii::FiniteElement<dim> &element)
      : handler(triangulation)
  {
    handler.distribute_dofs(element);
  }

  void assemble()
  {
    add_usual_constraints(handler, constraints);
    dealii::DynamicSparsityPattern couplings(handler.n_dofs());
    dealii::DoFTools::make_sparsity_pattern(handler, couplings, constraints);
    pattern.copy_from(couplings);
    matrix.reinit(pattern);
    rhs.reinit(handler.n_dofs());
    assemble_elliptic(handler, constraints, matrix, rhs);
  }

  dealii::DoFHandler<dim> handler;
  dealii::AffineConstraints<double> constraints;
  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> matrix;
  dealii::Vector<double> rhs;
};
} // namespace strata::test
