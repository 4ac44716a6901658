// Two ranks: *
// Three ranks: *

#include "support/caller.h"
#include "support/parallel_caller.h"

#include <strata/solver_multilevel.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <gtest/gtest.h>

#include <random>

namespace strata::test
{
namespace
{
/// One problem that a deal.II program might bring.
template <int dim>
class RandomCaller
{
public:
  explicit RandomCaller(const unsigned seed)
      : random(seed), degree(1 + seed % 4), shape(static_cast<Shape>(seed / 4 % n_shapes))
  {
    const bool has_simplices = shape == simplices;
    degree = has_simplices ? 1 + seed % 4 / 3 : degree;
    make_mesh();
    if (has_simplices)
      system.emplace(*mesh, dealii::FE_SimplexP<dim>(degree), dealii::MappingFE<dim>(dealii::FE_SimplexP<dim>(1)));
    else
      system.emplace(*mesh, dealii::FE_Q<dim>(degree), dealii::MappingQ<dim>(1 + pick(3)));
    renumber();
    constrain();
  }

  void check()
  {
    const unsigned kind = pick(3);
    const Formula<dim> omega(
        [kind](const dealii::Point<dim> &x) {
          return kind == 0                           ? 3
                 : kind == 1                         ? 1 / (0.05 + 2 * x.square())
                 : std::sin(7 * x[0] + 3 * x[1]) > 0 ? 1e3
                                                     : 1;
        });
    const bool has_reaction = boundary == insulated || pick(3) == 0, reaction_varies = pick(2) == 0;
    const Formula<dim> c([=](const dealii::Point<dim> &x)
                         { return !has_reaction     ? 0
                                  : reaction_varies ? 5 * x[0] * x[0] + 1
                                                    : 40; });
    system->assemble(omega, c);
    SCOPED_TRACE(testing::Message() << "shape " << shape << ", degree " << degree << ", boundary " << boundary
                                    << ", coefficient " << kind << ", DoFs " << system->handler.n_dofs());

    dealii::SolverControl control(2000, 1e-9 * system->rhs.l2_norm());
    SolverMultilevel<dim> solver(control);
    for (const bool has_matrix : {true, false})
    {
      SCOPED_TRACE(has_matrix ? "with the matrix" : "without it");
      typename SolverMultilevel<dim>::AdditionalData data;
      data.reaction = &c;
      has_matrix ? solver.initialize(system->handler, system->constraints, system->matrix)
                 : solver.initialize(*system->mapping, system->handler, system->constraints, omega, data);
      EXPECT_EQ(solver.uses_patches(),
                shape != adaptive && shape != periodic && (shape != simplices || (dim == 2 && degree == 1)));
      TrilinosVector x = system->zeros();
      solver.solve(x, system->rhs);
      EXPECT_LT(system->distance_to_direct_solve(x), 1e-6);
      const double rounding = 1e-15 * system->matrix.linfty_norm() * x.l2_norm();
      EXPECT_NEAR(control.last_value(), system->residual(x), rounding + 0.01 * control.tolerance());
    }
  }

private:
  enum Shape
  {
    box,
    sheared,
    ball,
    twisted,
    adaptive,
    periodic,
    simplices,
    n_shapes
  };

  enum Boundary
  {
    zero,
    values,
    in_part,
    one_node,
    insulated,
    n_boundaries
  };

  unsigned pick(const unsigned n) { return random() % n; }

  void make_mesh()
  {
    // The second kind is cut across the patches, into many pieces.
    if (shape == periodic || (shape != simplices && shape != twisted && pick(2) == 0))
      mesh = std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(MPI_COMM_WORLD);
    else
    {
      using Shared = dealii::parallel::shared::Triangulation<dim>;
      mesh = std::make_unique<Shared>(MPI_COMM_WORLD, dealii::Triangulation<dim>::none, false,
                                      Shared::partition_custom_signal);
      const auto in_stripes = [this]
      {
        const unsigned n_ranks = dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
        for (const auto &cell : mesh->active_cell_iterators())
          cell->set_subdomain_id(static_cast<unsigned>(40 + 3.3 * cell->center()[0] + 1.7 * cell->center()[1]) %
                                 n_ranks);
      };
      mesh->signals.create.connect(in_stripes);
      mesh->signals.post_refinement.connect(in_stripes);
    }
    make_coarse_cells();
    const double most_dofs = dim == 2 ? 4000 : 1500;
    do
      mesh->refine_global();
    while (degree << (mesh->n_global_levels() - 1) < 4 ||
           std::pow(2 * degree, dim) * mesh->n_global_active_cells() < most_dofs);
    if (shape == adaptive)
      refine_near(*mesh, {}, 1);
  }

  void make_coarse_cells()
  {
    namespace generator = dealii::GridGenerator;
    if (shape == ball)
      return generator::hyper_ball(*mesh);
    if (shape == simplices)
      return generator::subdivided_hyper_cube_with_simplices(*mesh, 1 + pick(4 - dim));
    if (shape == twisted)
    {
      if constexpr (dim == 2)
        return generator::hyper_shell(*mesh, {}, 0.5, 1, 5);
      else
        return generator::non_standard_orientation_mesh(*mesh, pick(2) == 0, pick(2) == 0, pick(2) == 0,
                                                        pick(2) == 0);
    }
    std::vector<unsigned> cells(dim, 1);
    cells[0] += pick(3);
    generator::subdivided_hyper_rectangle(*mesh, cells, {},
                                          dim == 2 ? dealii::Point<dim>(1, 0.7) : dealii::Point<dim>(1, 0.7, 0.6),
                                          shape == periodic);
    if (shape == sheared)
      dealii::GridTools::transform(
          [](dealii::Point<dim> x) { return x + (0.4 * x[1]) * dealii::Point<dim>::unit_vector(0); }, *mesh);
    if (shape != periodic)
      return;
    std::vector<dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>> pairs;
    dealii::GridTools::collect_periodic_faces(*mesh, 2, 3, 1, pairs);
    mesh->add_periodicity(pairs);
  }

  void renumber()
  {
    const unsigned kind = pick(3), seed = random();
    // A shared mesh can be numbered all across the ranks, which then own no ranges.
    const bool is_shared = dynamic_cast<dealii::parallel::shared::Triangulation<dim> *>(mesh.get()) != nullptr;
    if (kind == 1 && !is_shared)
      dealii::DoFRenumbering::Cuthill_McKee(system->handler);
    if (kind == 2)
    {
      std::vector<dealii::types::global_dof_index> numbers;
      for (const auto dof : is_shared ? dealii::complete_index_set(system->handler.n_dofs()) : system->owned)
        numbers.push_back(dof);
      std::shuffle(numbers.begin(), numbers.end(), std::mt19937(seed));
      system->handler.renumber_dofs(numbers);
    }
    system->open_constraints();
  }

  void constrain()
  {
    boundary = static_cast<Boundary>(pick(n_boundaries));
    if (shape == periodic)
      dealii::DoFTools::make_periodicity_constraints(system->handler, 2, 3, 1, system->constraints);
    std::map<dealii::types::global_dof_index, dealii::Point<dim>> points;
    std::vector<dealii::types::global_dof_index> dofs(system->handler.get_fe().n_dofs_per_cell());
    for (const auto &cell : system->handler.active_cell_iterators())
      if (!cell->is_artificial())
      {
        cell->get_dof_indices(dofs);
        for (unsigned i = 0; i < dofs.size(); ++i)
          points[dofs[i]] =
              system->mapping->transform_unit_to_real_cell(cell, cell->get_fe().unit_support_point(i));
      }
    const dealii::IndexSet on_boundary = dealii::DoFTools::extract_boundary_dofs(system->handler);
    const dealii::Point<dim> pin = mesh->begin(0)->vertex(0);
    for (const auto &[dof, x] : points)
    {
      const bool is_fixed = boundary == one_node ? x.distance(pin) < 1e-9
                            : boundary == in_part || shape == periodic
                                ? on_boundary.is_element(dof) && x[0] < 0.31
                                : boundary != insulated && on_boundary.is_element(dof);
      if (is_fixed && !system->constraints.is_constrained(dof))
      {
        system->constraints.add_line(dof);
        system->constraints.set_inhomogeneity(dof, boundary == values ? 1 + x[0] : 0);
      }
    }
  }

  std::mt19937 random;
  unsigned degree;
  Shape shape;
  Boundary boundary = zero;
  std::unique_ptr<dealii::Triangulation<dim>> mesh;
  std::optional<ParallelSystem<dim>> system;
};
} // namespace

TEST(SolverAgrees, WithADirectSolveInThePlane)
{
  for (unsigned seed = 0; seed < 56; ++seed)
  {
    SCOPED_TRACE(seed);
    RandomCaller<2>(seed).check();
  }
}

TEST(SolverAgrees, WithADirectSolveInSpace)
{
  for (unsigned seed = 0; seed < 28; ++seed)
  {
    SCOPED_TRACE(seed);
    RandomCaller<3>(seed).check();
  }
}
} // namespace strata::test
