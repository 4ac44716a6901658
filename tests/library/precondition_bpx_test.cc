// Two ranks: *
// Three ranks: AnyNumberOfRanksGivesTheSerialOperator AFullyPeriodicProblemOnOneCoarseCell

#include "support/caller.h"
#include "support/runs.h"

#include <strata/precondition_aggregation.h>
#include <strata/precondition_bpx.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/petsc_solver.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
using SerialVector = dealii::Vector<double>;

template <int dim>
unsigned count_iterations(const SerialSystem<dim> &system,
                          const typename PreconditionBPX<dim>::AdditionalData &data = {})
{
  PreconditionBPX<dim> bpx;
  bpx.initialize(system.handler, system.constraints, system.matrix, data);
  dealii::SolverControl control(500, 1e-8 * system.rhs.l2_norm());
  SerialVector solution(system.rhs.size());
  dealii::SolverCG<SerialVector>(control).solve(system.matrix, solution, system.rhs, bpx);
  SerialVector residual(system.rhs.size());
  EXPECT_LT(system.matrix.residual(residual, solution, system.rhs), 2e-8 * system.rhs.l2_norm());
  return control.last_step();
}

/// The conforming degree-1 basis of a mesh of boxes, at some points.
template <int dim>
std::vector<SerialVector> basis_at(const SerialSystem<dim> &system, const std::vector<dealii::Point<dim>> &points)
{
  std::vector<SerialVector> basis;
  for (unsigned dof = 0; dof < system.handler.n_dofs(); ++dof)
  {
    if (system.constraints.is_constrained(dof))
      continue;
    SerialVector nodal(system.handler.n_dofs());
    nodal(dof) = 1;
    system.constraints.distribute(nodal);
    SerialVector &values = basis.emplace_back(points.size());
    for (const auto &cell : system.handler.active_cell_iterators())
    {
      SerialVector corners(1U << dim);
      cell->get_dof_values(nodal, corners);
      const dealii::BoundingBox<dim> box = cell->bounding_box();
      for (std::size_t p = 0; !corners.all_zero() && p < points.size(); ++p)
        if (box.point_inside(points[p], 1e-12))
        {
          values(p) = 0;
          for (unsigned v = 0; v < corners.size(); ++v)
            values(p) += corners(v) * system.handler.get_fe().shape_value(v, box.real_to_unit(points[p]));
        }
    }
  }
  return basis;
}

/// B r is the sum of psi (psi'r) / (psi'A psi) over the basis functions of all the meshes, each counted once.
template <int dim>
void compare_with_the_formula(const unsigned degree, const unsigned n_steps)
{
  std::vector<dealii::Triangulation<dim>> meshes(n_steps + 1);
  for (unsigned l = 0; l <= n_steps; ++l)
  {
    dealii::GridGenerator::subdivided_hyper_cube(meshes[l], 2, 0, 1, true);
    for (unsigned step = 0; step < l; ++step)
      refine_near(meshes[l], dealii::Point<dim>(), 0.55);
  }
  SerialSystem<dim> system(meshes.back(), dealii::FE_Q<dim>(degree));
  dealii::DoFRenumbering::random(system.handler);
  system.assemble();
  std::vector<dealii::Point<dim>> points(system.handler.n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(dealii::MappingQ<dim>(1), system.handler, points);

  SerialVector residual(points.size());
  SerialVector expected(points.size());
  for (unsigned i = 0; i < points.size(); ++i)
  {
    residual(i) = std::sin(i * i);
    expected(i) =
        degree > 1 || system.constraints.is_constrained(i) ? residual(i) / system.matrix.diag_element(i) : 0;
  }
  std::vector<SerialVector> seen;
  for (const dealii::Triangulation<dim> &mesh : meshes)
  {
    SerialSystem<dim> level(mesh, dealii::FE_Q<dim>(1));
    level.assemble();
    for (SerialVector &psi : basis_at(level, points))
    {
      system.constraints.set_zero(psi);
      if (std::any_of(seen.begin(), seen.end(), [&](SerialVector old) { return (old -= psi).l2_norm() < 1e-10; }))
        continue;
      seen.push_back(psi);
      expected.add(psi * residual / system.matrix.matrix_norm_square(psi), psi);
    }
  }

  PreconditionBPX<dim> bpx;
  bpx.initialize(system.handler, system.constraints, system.matrix, {mds_scaling, CoarseMethod::none});
  SerialVector result(points.size());
  bpx.vmult(result, residual);
  EXPECT_EQ(bpx.n_levels(), n_steps + (degree > 1 ? 2 : 1));
  EXPECT_LT((result -= expected).l2_norm(), 1e-12 * expected.l2_norm());
}

template <int dim>
void check_with_petsc(const dealii::DoFHandler<dim> &handler, const dealii::AffineConstraints<double> &constraints,
                      dealii::SolverControl control, const double energy)
{
#ifdef DEAL_II_WITH_PETSC
  const dealii::IndexSet &owned = handler.locally_owned_dofs();
  const dealii::IndexSet relevant = dealii::DoFTools::extract_locally_relevant_dofs(handler);
  dealii::DynamicSparsityPattern pattern(relevant);
  dealii::DoFTools::make_sparsity_pattern(handler, pattern, constraints);
  dealii::SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
  dealii::PETScWrappers::MPI::SparseMatrix matrix;
  matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
  dealii::PETScWrappers::MPI::Vector rhs(owned, MPI_COMM_WORLD);
  dealii::PETScWrappers::MPI::Vector solution(owned, MPI_COMM_WORLD);
  assemble_elliptic(handler, constraints, matrix, rhs);
  matrix.compress(dealii::VectorOperation::add);
  rhs.compress(dealii::VectorOperation::add);

  PreconditionBPX<dim> bpx;
  bpx.initialize(handler, constraints, matrix);
#if DEAL_II_VERSION_GTE(9, 5, 0)
  dealii::PETScWrappers::SolverCG solver(control);
#else
  dealii::PETScWrappers::SolverCG solver(control, MPI_COMM_WORLD);
#endif
  solver.solve(matrix, solution, rhs, bpx);
  EXPECT_LT(control.last_step(), 70);
  EXPECT_NEAR(solution * rhs, energy, 1e-7 * energy);

  // The solver holds on to its first preconditioner, which must follow the new ones.
  const auto steps_with = [&](const typename PreconditionBPX<dim>::AdditionalData &data)
  {
    bpx.initialize(handler, constraints, matrix, data);
    solution = 0;
    solver.solve(matrix, solution, rhs, bpx);
    EXPECT_NEAR(solution * rhs, energy, 1e-7 * energy);
    return control.last_step();
  };
  const unsigned n_steps = control.last_step();
  unsigned n_calls = 0;
  const auto counting_rule = [&](const Level &level) -> LevelScaling
  {
    return {std::make_unique<FunctionOperator>(
        [&n_calls, weights = mds_scaling(level).weights](const Vector &residual, Vector &result)
        {
          multiply_entries(result, weights, residual);
          ++n_calls;
        })};
  };
  steps_with({counting_rule, CoarseMethod::none});
  EXPECT_GT(n_calls, 0);
  EXPECT_EQ(steps_with({}), n_steps);

  matrix *= 4;
  bpx.reinit(matrix);
  dealii::PETScWrappers::MPI::Vector image(rhs);
  bpx.vmult(image, rhs);
  PreconditionBPX<dim> fresh;
  fresh.initialize(handler, constraints, matrix);
  fresh.vmult(solution, rhs);
  EXPECT_NEAR(image * rhs, solution * rhs, 1e-12 * (solution * rhs));
#endif
}

/// The multiplicative cycle and aggregation, with a new matrix behind a reference that is kept.
template <int dim>
void check_other_forms(const dealii::DoFHandler<dim> &handler,
                       const dealii::AffineConstraints<double> &constraints,
                       const dealii::TrilinosWrappers::SparseMatrix &matrix,
                       const dealii::TrilinosWrappers::MPI::Vector &rhs, const double energy)
{
  PreconditionBPX<dim> bpx;
  bpx.initialize(handler, constraints, matrix, {mds_scaling, CoarseMethod::automatic, 0, Cycle::multiplicative});
  PreconditionAggregation aggregation;
  aggregation.initialize(matrix);
  dealii::TrilinosWrappers::SparseMatrix doubled;
  doubled.copy_from(matrix);
  doubled *= 2;
  for (PreconditionMultilevel *preconditioner : std::array<PreconditionMultilevel *, 2>{&bpx, &aggregation})
  {
    const dealii::TrilinosWrappers::PreconditionBase &for_trilinos = *preconditioner;
    preconditioner->reinit(doubled);
    dealii::TrilinosWrappers::MPI::Vector solution(handler.locally_owned_dofs(), MPI_COMM_WORLD);
    dealii::SolverControl control(preconditioner == &bpx ? 35 : 300, 1e-9 * rhs.l2_norm());
    dealii::TrilinosWrappers::SolverCG(control).solve(doubled, solution, rhs, for_trilinos);
    EXPECT_NEAR(solution * rhs, energy / 2, 1e-7 * energy);
  }
}

/// b'Bb depends on all of B, and on no numbering.
template <int dim>
void compare_parallel_with_serial(const dealii::FiniteElement<dim> &element, const unsigned n_steps)
{
  dealii::Triangulation<dim> whole(dealii::Triangulation<dim>::limit_level_difference_at_vertices);
  dealii::parallel::distributed::Triangulation<dim> shared(MPI_COMM_WORLD);
  for (dealii::Triangulation<dim> *mesh : {&whole, static_cast<dealii::Triangulation<dim> *>(&shared)})
  {
    dealii::GridGenerator::hyper_cube(*mesh, 0, 1, true);
    for (unsigned step = 0; step < n_steps; ++step)
      refine_near(*mesh, 0.7 * dealii::Point<dim>::unit_vector(0), 0.8);
  }
  SerialSystem<dim> serial(whole, element);
  serial.assemble();
  PreconditionBPX<dim> bpx;
  bpx.initialize(serial.handler, serial.constraints, serial.matrix);
  SerialVector image(serial.rhs.size());
  bpx.vmult(image, serial.rhs);
  const double expected = image * serial.rhs;

  dealii::DoFHandler<dim> handler(shared);
  handler.distribute_dofs(element);
  // For a system, this leaves each rank with several ranges.
  dealii::DoFRenumbering::component_wise(handler);
  dealii::AffineConstraints<double> constraints;
  deal_ii::reinit(constraints, handler.locally_owned_dofs(),
                  dealii::DoFTools::extract_locally_relevant_dofs(handler));
  add_usual_constraints(handler, constraints);
  dealii::TrilinosWrappers::SparsityPattern pattern(handler.locally_owned_dofs(), MPI_COMM_WORLD);
  dealii::DoFTools::make_sparsity_pattern(handler, pattern, constraints);
  pattern.compress();
  dealii::TrilinosWrappers::SparseMatrix matrix(pattern);
  dealii::TrilinosWrappers::MPI::Vector rhs(handler.locally_owned_dofs(), MPI_COMM_WORLD);
  assemble_elliptic(handler, constraints, matrix, rhs);
  matrix.compress(dealii::VectorOperation::add);
  rhs.compress(dealii::VectorOperation::add);

  bpx.initialize(handler, constraints, matrix);
  dealii::TrilinosWrappers::MPI::Vector result(rhs);
  bpx.vmult(result, rhs);
  EXPECT_NEAR(result * rhs, expected, 1e-11 * expected);
  dealii::SolverControl control(300, 1e-9 * rhs.l2_norm());
  dealii::TrilinosWrappers::SolverCG(control).solve(matrix, result, rhs, bpx);
  EXPECT_LT(control.last_step(), 90);
  check_other_forms(handler, constraints, matrix, rhs, result * rhs);
  if (element.n_components() > 1)
    return;
  check_with_petsc(handler, constraints, control, result * rhs);
  dealii::LinearAlgebra::distributed::Vector<double> own_rhs(handler.locally_owned_dofs(), MPI_COMM_WORLD);
  std::copy(rhs.begin(), rhs.end(), own_rhs.begin());
  dealii::LinearAlgebra::distributed::Vector<double> own_result(own_rhs);
  bpx.vmult(own_result, own_rhs);
  EXPECT_NEAR(own_result * own_rhs, expected, 1e-11 * expected);
}
} // namespace

TEST(Library, ItIsTheSumOverTheNewAndChangedBasisFunctions)
{
  compare_with_the_formula<1>(2, 4);
  compare_with_the_formula<2>(1, 4);
  compare_with_the_formula<2>(2, 3);
  compare_with_the_formula<2>(3, 2);
  compare_with_the_formula<3>(1, 2);
}

TEST(Library, AnyNumberOfRanksGivesTheSerialOperator)
{
  compare_parallel_with_serial<2>(dealii::FE_Q<2>(1), 1);
  compare_parallel_with_serial<2>(dealii::FE_Q<2>(1), 9);
  compare_parallel_with_serial<2>(dealii::FESystem<2>(dealii::FE_Q<2>(2), 2), 5);
  compare_parallel_with_serial<3>(dealii::FE_Q<3>(1), 4);
  compare_parallel_with_serial<3>(dealii::FE_Q<3>(2), 3);
}

TEST(Library, IterationsLevelOffForElasticityOnACurvedMesh)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::hyper_ball(mesh);
  std::vector<unsigned> counts;
  for (unsigned step = 0; step < 12; ++step)
  {
    refine_near(mesh, {0.6, 0.8}, 2);
    if (step % 4 != 3)
      continue;
    SerialSystem<2> system(mesh, dealii::FESystem<2>(dealii::FE_Q<2>(1), 2));
    system.assemble();
    counts.push_back(count_iterations(system));
  }
  EXPECT_LE(counts[2], 1.15 * counts[1]);
  EXPECT_LE(counts[2], 70);
}

TEST(Library, SimplicesHaveLevelsToo)
{
  for (const unsigned degree : {1, 2})
  {
    dealii::Triangulation<2> triangles;
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangles, 2);
    dealii::Triangulation<3> tetrahedra;
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(tetrahedra, 2);
    triangles.refine_global(5 - degree);
    tetrahedra.refine_global(3 - degree);
    SerialSystem<2> plane(triangles, dealii::FE_SimplexP<2>(degree));
    SerialSystem<3> solid(tetrahedra, dealii::FE_SimplexP<3>(degree));
    plane.assemble();
    solid.assemble();
    EXPECT_LE(count_iterations(plane), 36);
    EXPECT_LE(count_iterations(solid), 40);
    // That rule is scaled for omega = 1, and out of balance with the level of degree 2.
    EXPECT_LE(count_iterations(plane, {bpx_jacobi_scaling, CoarseMethod::none}), degree == 1 ? 70 : 150);
    EXPECT_LE(count_iterations(plane, {mds_scaling, CoarseMethod::automatic, 0, Cycle::multiplicative}), 13);
    EXPECT_LE(count_iterations(solid, {mds_scaling, CoarseMethod::automatic, 0, Cycle::multiplicative}), 15);
  }
}

TEST(Library, TheCoarseSolverOfAnUnrefinedMeshKnowsTheRigidMotions)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_rectangle(mesh, {200, 25}, {0, 0}, {8, 1}, true);
  SerialSystem<2> beam(mesh, dealii::FESystem<2>(dealii::FE_Q<2>(1), 2));
  dealii::DoFRenumbering::component_wise(beam.handler);
  beam.assemble();
  PreconditionBPX<2> bpx;
  bpx.initialize(beam.handler, beam.constraints, beam.matrix);
  dealii::SolverControl control(25, 1e-6 * beam.rhs.l2_norm());
  SerialVector solution(beam.rhs.size());
  EXPECT_NO_THROW(dealii::SolverCG<SerialVector>(control).solve(beam.matrix, solution, beam.rhs, bpx));
}

TEST(Library, ReinitGivesWhatInitializeWould)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::hyper_ball(mesh);
  for (unsigned step = 0; step < 5; ++step)
    refine_near(mesh, {0.6, 0.8}, 2);
  for (const unsigned degree : {1, 2})
    for (const Cycle cycle : {Cycle::additive, Cycle::multiplicative})
    {
      SerialSystem<2> system(mesh, dealii::FE_Q<2>(degree));
      system.assemble();
      const PreconditionBPX<2>::AdditionalData data{mds_scaling, CoarseMethod::automatic, 0, cycle};
      PreconditionBPX<2> renewed;
      renewed.initialize(system.handler, system.constraints, system.matrix, data);
      for (auto &entry : system.matrix)
        entry.value() *= (2 + std::sin(entry.row())) * (2 + std::sin(entry.column()));
      renewed.reinit(system.matrix);
      PreconditionBPX<2> fresh;
      fresh.initialize(system.handler, system.constraints, system.matrix, data);

      // A matrix that is refused changes nothing.
      system.matrix *= -1;
      EXPECT_PRED_FORMAT2(testing::IsSubstring, "not positive",
                          input_error_of([&] { renewed.reinit(system.matrix); }));
      SerialVector image(system.rhs.size());
      SerialVector expected(system.rhs.size());
      renewed.vmult(image, system.rhs);
      fresh.vmult(expected, system.rhs);
      EXPECT_LT((image -= expected).l2_norm(), 1e-12 * expected.l2_norm());
    }
}

TEST(Library, PeriodicBoundariesAndOtherChoices)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::hyper_cube(mesh, 0, 1, true);
  mesh.refine_global(4);
  SerialSystem<2> system(mesh, dealii::FE_Q<2>(2));
  dealii::DoFTools::make_periodicity_constraints(system.handler, 2, 3, 1, system.constraints);
  system.assemble();
  EXPECT_LE(count_iterations(system), 30);
  EXPECT_LE(count_iterations(system, {mds_scaling, CoarseMethod::amg, 3}), 30);
  EXPECT_GT(count_iterations(system, {hb_scaling}), count_iterations(system, {bpx_jacobi_scaling}));
}

TEST(Library, AFullyPeriodicProblemOnOneCoarseCell)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::hyper_cube(mesh, 0.1, 1.3, true);
  mesh.refine_global(4);
  // The library knows of no boundary condition but the constraints, so nothing is to have the id 0.
  for (const auto &cell : mesh.cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary() && face->boundary_id() == 0)
        face->set_boundary_id(4);

  for (const unsigned n_components : {1, 2})
    for (const CoarseMethod method : {CoarseMethod::automatic, CoarseMethod::amg, CoarseMethod::none})
    {
      SerialSystem<2> system(mesh, dealii::FESystem<2>(dealii::FE_Q<2>(1), n_components));
      dealii::DoFTools::make_periodicity_constraints(system.handler, 4, 1, 0, system.constraints);
      dealii::DoFTools::make_periodicity_constraints(system.handler, 2, 3, 1, system.constraints);
      system.assemble();
      SerialVector solution(system.rhs.size());
      for (unsigned i = 0; i < solution.size(); ++i)
        solution[i] = system.constraints.is_constrained(i) ? 0 : std::sin(i);
      system.matrix.vmult(system.rhs, solution);
      EXPECT_LE(count_iterations(system, {mds_scaling, method}), n_components == 1 ? 25 : 45);
      EXPECT_LE(count_iterations(system, {mds_scaling, method, 0, Cycle::multiplicative}), 20);
    }
}

TEST(Library, WhatItCannotDoThrows)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 4);
  SerialSystem<2> system(mesh, dealii::FE_Q<2>(1));
  system.assemble();
  const auto error_for =
      [&](const dealii::DoFHandler<2> &handler, const PreconditionBPX<2>::AdditionalData &data = {})
  {
    return input_error_of([&]
                          { PreconditionBPX<2>().initialize(handler, system.constraints, system.matrix, data); });
  };

  // gmock cannot stand after deal.II, which has a macro named Assert.
  const auto expect_part = [](const std::string &message, const std::string &part)
  { EXPECT_PRED_FORMAT2(testing::IsSubstring, part, message); };
  expect_part(error_for(SerialSystem<2>(mesh, dealii::FE_DGQ<2>(1)).handler), "FE_DGQ<2>(1) is not supported");
  expect_part(error_for(SerialSystem<2>(mesh, dealii::FE_Q<2>(2)).handler), "25 x 25, but the DoFHandler has 81");
  expect_part(error_for(dealii::DoFHandler<2>(mesh)), "distribute_dofs");
  expect_part(error_for(system.handler, {bpx_weighted_scaling, CoarseMethod::none}), "need the coefficient");
  const LevelRule too_short = [](const Level & /*level*/) -> LevelScaling { return Vector(2, 1); };
  expect_part(error_for(system.handler, {too_short, CoarseMethod::none}), "gave 2 weights");
  expect_part(input_error_of([&] { PreconditionBPX<2>().vmult(system.rhs, system.rhs); }), "initialize()");

  const auto inner = std::next(system.handler.begin_active(), 5);
  system.matrix.add(inner->vertex_dof_index(0, 0), inner->vertex_dof_index(1, 0), 0.1);
  expect_part(error_for(system.handler), "not symmetric");
  system.matrix = 0;
  expect_part(error_for(system.handler), "not positive");
  mesh.begin_active()->set_refine_flag(dealii::RefinementCase<2>::cut_x);
  mesh.execute_coarsening_and_refinement();
  expect_part(error_for(SerialSystem<2>(mesh, dealii::FE_Q<2>(1)).handler), "anisotropic");
}
} // namespace strata::test
