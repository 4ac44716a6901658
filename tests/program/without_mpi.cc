// A serial program that never starts MPI, so that ML cannot run and the library takes its own multigrid for a
// large coarse mesh. It is linked with strata::preconditioners alone.

#include "support/caller.h"

#include <strata/precondition_bpx.h>
#include <strata/solver_multilevel.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>

#include <iostream>

int main()
try
{
  // 3,481 coarse unknowns, of which aggregation leaves under 1,000 to the direct solver.
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 60);
  triangulation.refine_global(1);
  strata::test::SerialSystem<2> system(triangulation, dealii::FE_Q<2>(1));
  system.assemble();

  const auto solve = [&](const strata::CoarseMethod method)
  {
    strata::PreconditionBPX<2> bpx;
    bpx.initialize(system.handler, system.constraints, system.matrix, {strata::mds_scaling, method});
    dealii::SolverControl control(1000, 1e-10 * system.rhs.l2_norm());
    dealii::Vector<double> x(system.rhs.size());
    dealii::Vector<double> image(x.size());
    dealii::SolverCG<dealii::Vector<double>>(control).solve(system.matrix, x, system.rhs, bpx);
    bpx.vmult(image, system.rhs);
    std::cout << control.last_step() << " iterations, energy " << x * system.rhs << ", b'Bb " << image * system.rhs
              << '\n';
    return std::tuple{control.last_step(), x * system.rhs, image * system.rhs};
  };
  const auto [direct_steps, direct_energy, direct_form] = solve(strata::CoarseMethod::direct);
  const auto [steps, energy, form] = solve(strata::CoarseMethod::amg);

  // A cycle lies below the exact inverse, and not far below. Equality would mean that there was no cycle.
  const bool is_cycle = form < 0.999 * direct_form && form > 0.5 * direct_form;

  // One refinement is too few to gather the matrix, but enough for the coefficient.
  dealii::SolverControl control(100, 1e-10 * system.rhs.l2_norm());
  strata::SolverMultilevel<2> solver(control);
  const auto solver_agrees = [&, expected = direct_energy](const bool on_patches)
  {
    dealii::Vector<double> x(system.rhs.size());
    solver.solve(x, system.rhs);
    return solver.uses_patches() == on_patches && std::abs(x * system.rhs / expected - 1) < 1e-9;
  };
  solver.initialize(system.handler, system.constraints, system.matrix);
  if (!solver_agrees(false))
    return 1;
  const dealii::ScalarFunctionFromFunctionObject<2> omega([](const dealii::Point<2> &x)
                                                          { return x[0] > 0.5 ? 5 : 1; });
  for (const unsigned coarsest_level : {0, 1})
  {
    solver.initialize(dealii::MappingQ<2>(1), system.handler, system.constraints, omega, {0, coarsest_level});
    if (!solver_agrees(coarsest_level == 0))
      return 1;
  }
  return is_cycle && steps <= direct_steps + 8 && std::abs(energy / direct_energy - 1) < 1e-9 ? 0 : 1;
}

catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
