// -div(omega grad u) = 1 on a disc with a stiff half, by quadratic elements on adaptively refined, curved cells.
// It is a plain serial deal.II program. Only the three lines with solver, and the first include, come from strata.

#include <strata/solver_multilevel.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_refinement.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/numerics/error_estimator.h>

#include <iostream>

using namespace dealii;

namespace
{
const MappingQ<2> &curved_mapping()
{
  static const MappingQ<2> mapping(2);
  return mapping;
}

void assemble(const DoFHandler<2> &dof_handler, const AffineConstraints<double> &constraints,
              SparseMatrix<double> &matrix, Vector<double> &rhs)
{
  FEValues<2> values(curved_mapping(), dof_handler.get_fe(), QGauss<2>(3),
                     update_values | update_gradients | update_quadrature_points | update_JxW_values);
  std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    values.reinit(cell);
    FullMatrix<double> cell_matrix(dofs.size(), dofs.size());
    Vector<double> cell_rhs(dofs.size());
    for (const unsigned q : values.quadrature_point_indices())
      for (const unsigned i : values.dof_indices())
      {
        const double omega = values.quadrature_point(q)[0] > 0 ? 10 : 1;
        for (const unsigned j : values.dof_indices())
          cell_matrix(i, j) += omega * values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
        cell_rhs(i) += values.shape_value(i, q) * values.JxW(q);
      }
    cell->get_dof_indices(dofs);
    constraints.distribute_local_to_global(cell_matrix, cell_rhs, dofs, matrix, rhs);
  }
}

Vector<double> solve_on(const DoFHandler<2> &dof_handler)
{
  AffineConstraints<double> constraints;
  DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();

  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, false);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  Vector<double> rhs(dof_handler.n_dofs());
  Vector<double> solution(dof_handler.n_dofs());
  assemble(dof_handler, constraints, matrix, rhs);

  SolverControl control(1000, 1e-8 * rhs.l2_norm());

  strata::SolverMultilevel<2> solver(control);
  solver.initialize(dof_handler, constraints, matrix);
  solver.solve(solution, rhs);

  constraints.distribute(solution);
  std::cout << dof_handler.n_dofs() << " DoFs, " << control.last_step() << " iterations, energy " << solution * rhs
            << '\n';
  return solution;
}
} // namespace

int main()
try
{
  Triangulation<2> triangulation;
  GridGenerator::hyper_ball(triangulation);
  triangulation.refine_global(1);
  DoFHandler<2> dof_handler(triangulation);
  for (unsigned cycle = 0; cycle < 8; ++cycle)
  {
    dof_handler.distribute_dofs(FE_Q<2>(2));
    const Vector<double> solution = solve_on(dof_handler);

    Vector<float> errors(triangulation.n_active_cells());
    KellyErrorEstimator<2>::estimate(curved_mapping(), dof_handler, QGauss<1>(3), {}, solution, errors);
    GridRefinement::refine_and_coarsen_fixed_number(triangulation, errors, 0.3, 0.03);
    triangulation.execute_coarsening_and_refinement();
  }
  return 0;
}

catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
