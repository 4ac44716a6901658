#pragma once

#include <strata/base/deal_ii_versions.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

// A parallel deal.II program for -div(omega grad u) + c u = 1 + x, up to its solve. None of it comes from strata.

namespace strata::test
{
using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

template <int dim>
using Formula = dealii::ScalarFunctionFromFunctionObject<dim>;

template <int dim>
struct ParallelSystem
{
  ParallelSystem(const dealii::Triangulation<dim> &mesh, const dealii::FiniteElement<dim> &element,
                 const dealii::Mapping<dim> &mapping)
      : mapping(mapping.clone()), handler(mesh)
  {
    handler.distribute_dofs(element);
    open_constraints();
  }

  /// Call it again after a renumbering.
  void open_constraints()
  {
    owned = handler.locally_owned_dofs();
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(handler);
    deal_ii::reinit(constraints, owned, relevant);
    dealii::DoFTools::make_hanging_node_constraints(handler, constraints);
  }

  /// omega is the coefficient times this factor in the last direction.
  template <typename MatrixType, typename VectorType>
  void assemble_into(MatrixType &a, VectorType &b, const dealii::Function<dim> &omega,
                     const dealii::Function<dim> &c, const double in_last_direction = 1)
  {
    constraints.close();
    dealii::DynamicSparsityPattern couplings(relevant);
    dealii::DoFTools::make_sparsity_pattern(handler, couplings, constraints);
    dealii::SparsityTools::distribute_sparsity_pattern(couplings, owned, MPI_COMM_WORLD, relevant);
    a.reinit(owned, owned, couplings, MPI_COMM_WORLD);
    b.reinit(owned, MPI_COMM_WORLD);
    const dealii::FiniteElement<dim> &element = handler.get_fe();
    dealii::FEValues<dim> values(
        *mapping, element, element.reference_cell().template get_gauss_type_quadrature<dim>(element.degree + 1),
        dealii::update_values | dealii::update_gradients | dealii::update_JxW_values |
            dealii::update_quadrature_points);
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    dealii::FullMatrix<double> basis(dofs.size(), (dim + 1) * values.n_quadrature_points), weighted = basis,
                                                                                           entries(dofs.size());
    for (const auto &cell : handler.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      dealii::Vector<double> load(dofs.size());
      for (const unsigned q : values.quadrature_point_indices())
      {
        const dealii::Point<dim> &x = values.quadrature_point(q);
        const double weight = values.JxW(q);
        for (unsigned d = 0, k = (dim + 1) * q; d <= dim; ++d, ++k)
        {
          const double factor =
              weight * (d == dim ? c.value(x) : omega.value(x) * (d + 1 == dim ? in_last_direction : 1));
          for (unsigned i = 0; i < dofs.size(); ++i)
            weighted(i, k) =
                factor * (basis(i, k) = d == dim ? values.shape_value(i, q) : values.shape_grad(i, q)[d]);
        }
        for (unsigned i = 0; i < dofs.size(); ++i)
          load(i) += (1 + x[0]) * values.shape_value(i, q) * weight;
      }
      basis.mTmult(entries, weighted);
      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(entries, load, dofs, a, b);
    }
    a.compress(dealii::VectorOperation::add);
    b.compress(dealii::VectorOperation::add);
  }

  void assemble(const dealii::Function<dim> &omega = dealii::Functions::ConstantFunction<dim>(1),
                const dealii::Function<dim> &c = dealii::Functions::ZeroFunction<dim>(),
                const double in_last_direction = 1)
  {
    assemble_into(matrix, rhs, omega, c, in_last_direction);
  }

  TrilinosVector zeros() const { return TrilinosVector(owned, MPI_COMM_WORLD); }

  double residual(const TrilinosVector &x) const
  {
    TrilinosVector r = zeros();
    return matrix.residual(r, x, rhs);
  }

  /// Over the largest entry of the solution.
  double distance_to_direct_solve(const TrilinosVector &x) const
  {
    dealii::SolverControl unused;
    TrilinosVector exact = zeros();
    dealii::TrilinosWrappers::SolverDirect(unused).solve(matrix, exact, rhs);
    const double size = exact.linfty_norm();
    exact -= x;
    return exact.linfty_norm() / size;
  }

  std::unique_ptr<dealii::Mapping<dim>> mapping;
  dealii::DoFHandler<dim> handler;
  dealii::IndexSet owned, relevant;
  dealii::AffineConstraints<double> constraints;
  dealii::TrilinosWrappers::SparseMatrix matrix;
  TrilinosVector rhs;
};
} // namespace strata::test
