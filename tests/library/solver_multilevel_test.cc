// Two ranks: *
// Three ranks: WhatItCannotTakeThrowsOnAllRanks ALargeProblemTakesFewIterationsAtEachDegree
// Three ranks: TheSmallestMeshesLeaveRanksIdle

#include "support/caller.h"
#include "support/parallel_caller.h"

#include <strata/precondition_bpx.h>
#include <strata/solver_multilevel.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/fe/mapping_q_eulerian.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include <gmock/gmock.h>

namespace strata::test
{
namespace
{
using dealii::SolverControl;

struct RefinedSquare
{
  explicit RefinedSquare(const unsigned refinements, const dealii::FiniteElement<2> &element = dealii::FE_Q<2>(1),
                         const bool is_held = true, const bool is_adaptive = false)
      : mesh(MPI_COMM_WORLD), system(refined(refinements, is_adaptive), element, dealii::MappingQ<2>(1))
  {
    if (is_held)
      dealii::DoFTools::make_zero_boundary_constraints(system.handler, system.constraints);
  }

  const dealii::Triangulation<2> &refined(const unsigned refinements, const bool is_adaptive)
  {
    dealii::GridGenerator::subdivided_hyper_cube(mesh, 3);
    mesh.refine_global(refinements);
    if (is_adaptive)
      refine_near(mesh, {}, 3);
    return mesh;
  }

  /// Returns the solution.
  TrilinosVector solve(SolverControl &control, const bool expects_patches = true) const
  {
    SolverMultilevel<2> solver(control);
    solver.initialize(system.handler, system.constraints, system.matrix);
    TrilinosVector x = system.zeros();
    solver.solve(x, system.rhs);
    EXPECT_EQ(solver.uses_patches(), expects_patches);
    return x;
  }

  dealii::parallel::distributed::Triangulation<2> mesh;
  ParallelSystem<2> system;
};

const Formula<2> &smooth_coefficient()
{
  static const Formula<2> omega([](const dealii::Point<2> &x) { return 1 / (0.05 + 2 * x.square()); });
  return omega;
}

auto refuses_with(const char *text)
{
  return testing::ThrowsMessage<InputError>(
      testing::AllOf(testing::StartsWith("strata::SolverMultilevel: "), testing::HasSubstr(text)));
}
} // namespace

TEST(MultilevelSolver, ALargeProblemTakesFewIterationsAtEachDegree)
{
  for (const auto &[degree, refinements, most] : {std::tuple(1, 6, 17U), {2, 5, 19U}, {3, 4, 22U}, {4, 4, 26U}})
  {
    SCOPED_TRACE(degree);
    RefinedSquare square(refinements, dealii::FE_Q<2>(degree));
    ParallelSystem<2> &system = square.system;
    system.assemble(smooth_coefficient());
    dealii::ReductionControl control(100, 0, 1e-8);
    TrilinosVector x = square.solve(control);
    EXPECT_LE(control.last_step(), most);
    EXPECT_NEAR(system.residual(x) / control.last_value(), 1, 1e-3);

    SolverMultilevel<2> solver(control);
    solver.initialize(*system.mapping, system.handler, system.constraints, smooth_coefficient());
    solver.solve(x = 0, system.rhs);
    EXPECT_LE(control.last_step(), most);
    EXPECT_NEAR(system.residual(x) / control.last_value(), 1, 1e-2);
  }
}

TEST(MultilevelSolver, UnitsDoNotMatter)
{
  for (const int degree : {1, 3})
  {
    std::vector<double> counts, sizes;
    for (const auto &[length, omega] : {std::pair(1.0, 1.0), {1e-7, 1e-25}, {1e5, 1e30}})
    {
      dealii::parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
      dealii::GridGenerator::hyper_ball(mesh, {}, length);
      mesh.refine_global(degree == 1 ? 7 : 5);
      ParallelSystem<2> system(mesh, dealii::FE_Q<2>(degree), dealii::MappingQ<2>(degree));
      dealii::DoFTools::make_zero_boundary_constraints(system.handler, system.constraints);
      system.constraints.close();
      TrilinosVector b = system.zeros(), x = b;
      system.constraints.set_zero(b = 1);

      dealii::ReductionControl control(100, 0, 1e-8);
      SolverMultilevel<2> solver(control);
      solver.initialize(*system.mapping, system.handler, system.constraints,
                        dealii::Functions::ConstantFunction<2>(omega), {omega / length / length});
      solver.solve(x, b);
      counts.push_back(control.last_step());
      EXPECT_NEAR(counts.back(), counts.front(), 1);
      sizes.push_back(omega * x.l2_norm());
      EXPECT_NEAR(sizes.back() / sizes.front(), 1, 1e-8);
    }
  }
}

TEST(MultilevelSolver, TheSmallestMeshesLeaveRanksIdle)
{
  for (const auto &[degree, refinements] : {std::pair(1, 0), {1, 1}, {1, 2}, {2, 0}, {4, 0}, {3, 1}})
  {
    dealii::parallel::distributed::Triangulation<3> mesh(MPI_COMM_WORLD);
    dealii::GridGenerator::hyper_cube(mesh);
    mesh.refine_global(refinements);
    ParallelSystem<3> system(mesh, dealii::FE_Q<3>(degree), dealii::MappingQ<3>(1));
    dealii::DoFTools::make_zero_boundary_constraints(system.handler, system.constraints);
    system.assemble();
    SolverControl control(100, 1e-12);
    SolverMultilevel<3> solver(control);
    for (const bool has_matrix : {true, false})
    {
      has_matrix ? solver.initialize(system.handler, system.constraints, system.matrix)
                 : solver.initialize(*system.mapping, system.handler, system.constraints,
                                     dealii::Functions::ConstantFunction<3>(1));
      TrilinosVector x = system.zeros();
      solver.solve(x = 1, system.rhs);
      EXPECT_LT(system.residual(x), 1.1e-12) << "degree " << degree << ", refinements " << refinements;
    }
  }
}

TEST(MultilevelSolver, TheControlSeesWhatItWouldInSolverCG)
{
  for (const bool is_adaptive : {false, true})
  {
    RefinedSquare square(4, dealii::FE_Q<2>(1), true, is_adaptive);
    ParallelSystem<2> &system = square.system;
    system.assemble();

    SolverControl control(100, 1e-10);
    control.enable_history_data();
    TrilinosVector x = square.solve(control, !is_adaptive);
    EXPECT_NEAR(control.initial_value() / system.rhs.l2_norm(), 1, 1e-14);
    EXPECT_EQ(control.get_history_data().size(), control.last_step() + 1);
    EXPECT_LE(system.residual(x), 1e-10);

    SolverMultilevel<2> solver(control);
    solver.initialize(system.handler, system.constraints, system.matrix);
    const TrilinosVector solved = x;
    solver.solve(x, system.rhs);
    EXPECT_EQ(control.last_step(), 0U);
    EXPECT_TRUE(x == solved);
    // The start has values at the constrained DoFs too, and is all that is wrong.
    solver.solve(x = 1e6, system.zeros());
    EXPECT_LT(x.linfty_norm(), 1e-7);

    dealii::IterationNumberControl counted(3, 0);
    EXPECT_NEAR(system.residual(square.solve(counted, !is_adaptive)) / counted.last_value(), 1, 1e-10);
    EXPECT_EQ(counted.last_step(), 3U);

    dealii::ConsecutiveControl patient(100, 1e-6, 3);
    EXPECT_LT(system.residual(square.solve(patient, !is_adaptive)), 3e-7);

    // No residual that is computed anew gets this far.
    SolverControl beyond_rounding(500, 1e-25);
    EXPECT_LT(system.residual(square.solve(beyond_rounding, !is_adaptive)), 1e-14);
  }
}

TEST(MultilevelSolver, ItThrowsNoConvergence)
{
  RefinedSquare square(4);
  ParallelSystem<2> &system = square.system;
  system.assemble();
  SolverControl control(4, 1e-12);
  SolverMultilevel<2> solver(control);
  solver.initialize(system.handler, system.constraints, system.matrix);
  TrilinosVector x = system.zeros();
  try
  {
    solver.solve(x, system.rhs);
    ADD_FAILURE() << "four iterations are not enough";
  }
  catch (const SolverControl::NoConvergence &failure)
  {
    EXPECT_EQ(failure.last_step, 4U);
    EXPECT_NEAR(failure.last_residual / system.residual(x), 1, 1e-10);
  }
  control.set_max_steps(200);
  EXPECT_NO_THROW(solver.solve(x, system.rhs));

  TrilinosVector broken = system.rhs;
  *(broken.begin() + broken.locally_owned_size() / 2) = NAN;
  EXPECT_THROW(solver.solve(x, broken), SolverControl::NoConvergence);
}

TEST(MultilevelSolver, AnInsulatedProblemNeedsABalancedLoad)
{
  for (const auto &[degree, refinements] : {std::pair(1, 6), {2, 3}})
  {
    RefinedSquare square(refinements, dealii::FE_Q<2>(degree), false);
    ParallelSystem<2> &system = square.system;
    system.assemble(smooth_coefficient());
    dealii::ReductionControl control(60, 0, 1e-9);
    EXPECT_THROW(square.solve(control), SolverControl::NoConvergence);
    system.rhs.add(-system.rhs.mean_value());
    EXPECT_LT(system.residual(square.solve(control)), 1.1e-9 * system.rhs.l2_norm());
    SolverMultilevel<2> solver(control);
    solver.initialize(*system.mapping, system.handler, system.constraints, smooth_coefficient());
    TrilinosVector x = system.zeros();
    solver.solve(x, system.rhs);
    EXPECT_LT(system.residual(x), 2e-9 * system.rhs.l2_norm());
  }
}

TEST(MultilevelSolver, ItChangesToAggregationWhereTheLevelsFail)
{
  // The islands are too small for the coarser levels. The other medium conducts in one direction alone.
  const Formula<2> islands(
      [](const dealii::Point<2> &point)
      {
        const double x = std::floor(96 * point[0]) / 96, y = std::floor(96 * point[1]) / 96;
        return std::sin(61 * x) * std::sin(47 * y + 9 * x) > 0.3 ? 1e6 : 1;
      });
  for (const auto &[degree, has_islands] : {std::pair(1, true), {2, true}, {1, false}})
  {
    RefinedSquare square(7 - degree, dealii::FE_Q<2>(degree));
    ParallelSystem<2> &system = square.system;
    has_islands ? system.assemble(islands)
                : system.assemble(smooth_coefficient(), dealii::Functions::ZeroFunction<2>(), 1e-4);
    dealii::ReductionControl control(200, 0, 1e-6); // The levels alone take over 300.
    EXPECT_LT(system.residual(square.solve(control)), 1.1e-6 * system.rhs.l2_norm());
  }
}

TEST(MultilevelSolver, BoundaryValuesMayBeAppliedToTheRowsAlone)
{
  for (const bool is_adaptive : {false, true})
  {
    RefinedSquare square(3, dealii::FE_Q<2>(2), false, is_adaptive);
    ParallelSystem<2> &system = square.system;
    system.assemble();
    std::map<dealii::types::global_dof_index, double> values;
    dealii::VectorTools::interpolate_boundary_values(system.handler, 0, smooth_coefficient(), values);
    TrilinosVector unused = system.zeros();
    dealii::MatrixTools::apply_boundary_values(values, system.matrix, unused, system.rhs, false);
    dealii::ReductionControl control(100, 0, 1e-11);
    EXPECT_LT(system.distance_to_direct_solve(square.solve(control, !is_adaptive)), 1e-9);
  }
}

TEST(MultilevelSolver, AnEntryBeyondTheStencilsIsNotLost)
{
  RefinedSquare square(3);
  ParallelSystem<2> &system = square.system;
  system.assemble();
  // A small entry joins two free nodes that share no cell.
  dealii::TrilinosWrappers::SparseMatrix coupled(system.owned, MPI_COMM_WORLD, 12);
  for (const auto row : system.owned)
    for (auto entry = system.matrix.begin(row); entry != system.matrix.end(row); ++entry)
      coupled.set(row, entry->column(), entry->value());
  for (const auto &[i, j] : {std::pair(3U, 60U), {60U, 3U}})
    if (system.owned.is_element(i))
    {
      ASSERT_FALSE(system.constraints.is_constrained(i));
      coupled.set(i, j, -1e-6);
    }
  coupled.compress(dealii::VectorOperation::insert);
  system.matrix.copy_from(coupled);
  dealii::ReductionControl control(100, 0, 1e-12);
  EXPECT_LT(system.distance_to_direct_solve(square.solve(control, false)), 1e-11);
}

TEST(MultilevelSolver, ItTakesAllMatricesAndVectors)
{
  RefinedSquare square(3);
  ParallelSystem<2> &system = square.system;
  system.assemble();
  dealii::ReductionControl control(100, 0, 1e-10);
  const double energy = square.solve(control) * system.rhs;

  dealii::PETScWrappers::MPI::SparseMatrix petsc_matrix;
  dealii::PETScWrappers::MPI::Vector petsc_rhs, petsc_x(system.owned, MPI_COMM_WORLD);
  system.assemble_into(petsc_matrix, petsc_rhs, dealii::Functions::ConstantFunction<2>(1),
                       dealii::Functions::ZeroFunction<2>());
  SolverMultilevel<2> solver(control);
  solver.initialize(system.handler, system.constraints, petsc_matrix);
  petsc_matrix.clear();
  solver.solve(petsc_x, petsc_rhs);
  EXPECT_TRUE(solver.uses_patches());
  EXPECT_NEAR(petsc_x * petsc_rhs / energy, 1, 1e-10);

  dealii::LinearAlgebra::distributed::Vector<float> x(system.owned, system.relevant, MPI_COMM_WORLD), b(x);
  std::copy(system.rhs.begin(), system.rhs.end(), b.begin());
  x.update_ghost_values();
  solver.solve(x, b);
  EXPECT_NEAR(x * b / energy, 1, 1e-5);
  for (const auto dof : system.relevant)
    EXPECT_TRUE(system.owned.is_element(dof) || x(dof) > 0 || system.constraints.is_constrained(dof));

  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(4);
  SerialSystem<2> serial(mesh, dealii::FESystem<2>(dealii::FE_Q<2>(1), 2));
  serial.assemble();
  solver.initialize(serial.handler, serial.constraints, serial.matrix);
  dealii::Vector<double> displacement(serial.rhs.size()), residual = displacement;
  solver.solve(displacement, serial.rhs);
  EXPECT_FALSE(solver.uses_patches());
  EXPECT_LT(serial.matrix.residual(residual, displacement, serial.rhs), 1.01e-10 * serial.rhs.l2_norm());
}

TEST(MultilevelSolver, WithoutAMatrixTheMappingGivesTheCells)
{
  RefinedSquare square(3, dealii::FE_Q<2>(2));
  ParallelSystem<2> &system = square.system;
  dealii::DoFHandler<2> moves(square.mesh);
  moves.distribute_dofs(dealii::FESystem<2>(dealii::FE_Q<2>(1), 2));
  dealii::LinearAlgebra::distributed::Vector<double> shift(
      moves.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(moves), MPI_COMM_WORLD);
  dealii::VectorTools::interpolate(moves,
                                   dealii::VectorFunctionFromScalarFunctionObject<2>(
                                       [](const dealii::Point<2> &x) { return x[0] * (1 + x[1] * x[1]); }, 0, 2),
                                   shift);
  shift.update_ghost_values();
  system.mapping = dealii::MappingQEulerian<2, decltype(shift)>(1, moves, shift).clone();
  system.assemble(smooth_coefficient(), dealii::Functions::ConstantFunction<2>(7));

  dealii::ReductionControl control(100, 0, 1e-11);
  SolverMultilevel<2> solver(control);
  solver.initialize(*system.mapping, system.handler, system.constraints, smooth_coefficient(), {7});
  TrilinosVector x = system.zeros();
  solver.solve(x, system.rhs);
  EXPECT_TRUE(solver.uses_patches());
  EXPECT_LT(system.distance_to_direct_solve(x), 1e-9);
}

TEST(MultilevelSolver, ThePreconditionerNeedsNoMatrixEither)
{
  for (const int degree : {1, 2, 3, 4})
    for (const bool is_adaptive : {false, true})
    {
      RefinedSquare square(3, dealii::FE_Q<2>(degree), true, is_adaptive);
      ParallelSystem<2> &system = square.system;
      system.assemble(smooth_coefficient());
      for (const Cycle cycle : {Cycle::additive, Cycle::multiplicative})
      {
        PreconditionBPX<2> bpx;
        PreconditionBPX<2>::AdditionalData data;
        data.cycle = cycle;
        const auto count_steps = [&]
        {
          dealii::ReductionControl control(200, 0, 1e-8);
          TrilinosVector x = system.zeros();
          dealii::SolverCG<TrilinosVector>(control).solve(system.matrix, x, system.rhs, bpx);
          return control.last_step();
        };
        bpx.initialize(system.handler, system.constraints, system.matrix, data);
        const unsigned with_matrix = count_steps();
        bpx.initialize(*system.mapping, system.handler, system.constraints, smooth_coefficient(), data);
        EXPECT_LE(count_steps(), with_matrix + 3) << "degree " << degree;
        EXPECT_THROW(bpx.reinit(system.matrix), InputError);
      }
    }
}

TEST(MultilevelSolver, WhatItCannotTakeThrowsOnAllRanks)
{
  RefinedSquare square(3);
  ParallelSystem<2> &system = square.system;
  system.assemble();
  SolverControl control(100, 1e-10);
  SolverMultilevel<2> solver(control);
  TrilinosVector x = system.zeros();
  const auto with_matrix = [&](const ParallelSystem<2> &given)
  { return [&] { solver.initialize(given.handler, given.constraints, given.matrix); }; };
  EXPECT_THAT([&] { solver.solve(x, system.rhs); }, refuses_with("call initialize()"));

  with_matrix(system)();
  const bool is_root = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  dealii::Vector<double> too_long(system.owned.n_elements() + (is_root ? 1 : 0));
  EXPECT_THAT([&] { solver.solve(too_long, too_long); }, refuses_with("locally owned DoFs"));

  // Only the last rank has that corner.
  const Formula<2> dented([](const dealii::Point<2> &p) { return p[0] + p[1] > 1.9 ? -1 : 1; });
  const auto without_matrix = [&](const dealii::Function<2> &omega, const Reaction<2> &c)
  { return [&, c] { solver.initialize(*system.mapping, system.handler, system.constraints, omega, {c}); }; };
  EXPECT_THAT(without_matrix(dented, 0), refuses_with("coefficient is not a positive number"));
  EXPECT_THAT(without_matrix(smooth_coefficient(), &dented), refuses_with("reaction is negative"));
  EXPECT_THAT(without_matrix(dealii::Functions::ConstantFunction<2>(1, 4), 0), refuses_with("one component"));
  EXPECT_FALSE(solver.uses_patches());

  if (is_root)
    system.matrix.add(3, 8, 0.1);
  system.matrix.compress(dealii::VectorOperation::add);
  EXPECT_THAT(with_matrix(system), refuses_with("not symmetric"));
  system.assemble(dealii::Functions::ConstantFunction<2>(-1));
  EXPECT_THAT(with_matrix(system), refuses_with("not positive"));

  RefinedSquare loose(3, dealii::FE_Q<2>(1), false);
  loose.system.assemble();
  EXPECT_THAT([&] { solver.initialize(system.handler, system.constraints, loose.system.matrix); },
              refuses_with("Assemble the matrix with these constraints"));
  RefinedSquare broken(2, dealii::FE_DGQ<2>(1), false);
  broken.system.assemble();
  EXPECT_THAT(with_matrix(broken.system), refuses_with("FE_DGQ"));
}
} // namespace strata::test
