// Times the library and deal.II's PreconditionAMG in SolverCG, with a Trilinos matrix. scripts/benchmark runs it
// as: benchmark_library CASE SIZE DEGREE constant|varying. It prints a line of JSON for each solve.

#include "timing.h"

#include <strata/precondition_aggregation.h>
#include <strata/precondition_bpx.h>
#include <strata/solver_multilevel.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_vector.h>

#include <Teuchos_ParameterList.hpp>

#include <fstream>

namespace
{
using namespace dealii;
using namespace strata::benchmark;
using TrilinosVector = TrilinosWrappers::MPI::Vector;

/// Diffusion, or for several components elasticity with lambda = mu = 1. The boundary with id 0 is held.
template <int dim>
class Benchmark
{
public:
  Benchmark(const Triangulation<dim> &mesh, const FiniteElement<dim> &element, const bool varies)
      : omega(varies), handler(mesh)
  {
    handler.distribute_dofs(element);
    const IndexSet &owned = handler.locally_owned_dofs();
    const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(handler);
    strata::deal_ii::reinit(constraints, owned, relevant);
    DoFTools::make_hanging_node_constraints(handler, constraints);
    DoFTools::make_zero_boundary_constraints(handler, 0, constraints);
    constraints.close();
    DynamicSparsityPattern pattern(relevant);
    DoFTools::make_sparsity_pattern(handler, pattern, constraints, false);
    SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
    matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
    rhs.reinit(owned, MPI_COMM_WORLD);
    assemble();
    if (element.n_components() > 1)
      find_rigid_motions();
  }

  void run() const
  {
    // In rounds, so that a busy moment of the machine does not fall on one preconditioner alone.
    for (unsigned round = 0; round < 3; ++round)
    {
      measure_solver();

      for (const strata::Cycle cycle : {strata::Cycle::additive, strata::Cycle::multiplicative})
      {
        strata::PreconditionBPX<dim> bpx;
        typename strata::PreconditionBPX<dim>::AdditionalData data;
        data.cycle = cycle;
        measure(
            cycle == strata::Cycle::additive ? "bpx additive" : "bpx multiplicative", bpx,
            [&] { bpx.initialize(handler, constraints, matrix, data); }, [&] { bpx.reinit(matrix); });
      }
      strata::PreconditionAggregation aggregation;
      strata::PreconditionAggregation::AdditionalData data;
      data.block_size = handler.get_fe().n_components();
      data.near_null_space = motions;
      measure(
          "aggregation", aggregation, [&] { aggregation.initialize(matrix, data); },
          [&] { aggregation.reinit(matrix); });
      for (const double threshold : {1e-4, 0.02})
        for (const unsigned sweeps : {1, 2})
          measure_ml(threshold, sweeps, false);
      if (!motions.empty())
        measure_ml(1e-4, 2, true);
    }
  }

  /// With deal.II's own matrix and vectors, as in its first tutorials.
  void run_serial() const
  {
    DynamicSparsityPattern couplings(handler.n_dofs());
    DoFTools::make_sparsity_pattern(handler, couplings, constraints, false);
    SparsityPattern pattern;
    pattern.copy_from(couplings);
    SparseMatrix<double> own(pattern);
    own.copy_from(matrix);
    const Vector<double> load(rhs);
    SolverControl control(10000, 1e-8 * load.l2_norm());
    PreconditionSSOR<SparseMatrix<double>> ssor;
    strata::SolverMultilevel<dim> solver(control);
    const auto measure_with = [&](const std::string &name, const std::function<void()> &set_up,
                                  const std::function<void(Vector<double> &)> &solve)
    {
      Vector<double> solution(load.size());
      const double setup_seconds = timed(set_up), solve_seconds = timed([&] { solve(solution); });
      TrilinosVector copy(rhs);
      std::copy(solution.begin(), solution.end(), copy.begin());
      report(name, control, copy, {{"setup_seconds", setup_seconds}, {"solve_seconds", solve_seconds}});
    };
    for (unsigned round = 0; round < 3; ++round)
    {
      measure_with(
          "solver", [&] { solver.initialize(handler, constraints, own); },
          [&](Vector<double> &x) { solver.solve(x, load); });
      measure_with(
          "no preconditioner", [] {},
          [&](Vector<double> &x) { SolverCG<>(control).solve(own, x, load, PreconditionIdentity()); });
      measure_with(
          "SSOR", [&] { ssor.initialize(own, 1.6); },
          [&](Vector<double> &x) { SolverCG<>(control).solve(own, x, load, ssor); });
    }
  }

private:
  void assemble()
  {
    const FiniteElement<dim> &element = handler.get_fe();
    FEValues<dim> values(element,
                         element.reference_cell().template get_gauss_type_quadrature<dim>(element.degree + 1),
                         update_values | update_gradients | update_JxW_values | update_quadrature_points);
    std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
    FullMatrix<double> entries(dofs.size(), dofs.size());
    Vector<double> load(dofs.size());
    for (const auto &cell : handler.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      if (omega.varies || values.get_cell_similarity() != CellSimilarity::translation)
        integrate(values, entries, load);
      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(entries, load, dofs, matrix, rhs);
    }
    matrix.compress(VectorOperation::add);
    rhs.compress(VectorOperation::add);
  }

  void integrate(const FEValues<dim> &values, FullMatrix<double> &entries, Vector<double> &load) const
  {
    const FiniteElement<dim> &element = values.get_fe();
    entries = 0;
    load = 0;
    for (const unsigned q : values.quadrature_point_indices())
      for (const unsigned i : values.dof_indices())
      {
        load(i) += values.shape_value(i, q) * values.JxW(q);
        const unsigned a = element.system_to_component_index(i).first;
        const Tensor<1, dim> u = omega.value(values.quadrature_point(q)) * values.shape_grad(i, q);
        for (const unsigned j : values.dof_indices())
        {
          const unsigned b = element.system_to_component_index(j).first;
          const Tensor<1, dim> &v = values.shape_grad(j, q);
          entries(i, j) += values.JxW(q) *
                           ((a == b ? u * v : 0) + (element.n_components() > 1 ? u[a] * v[b] + u[b] * v[a] : 0));
        }
      }
  }

  void find_rigid_motions()
  {
    const IndexSet &owned = handler.locally_owned_dofs();
    motions.assign(dim * (dim + 1) / 2, std::vector<double>(owned.n_elements(), 0));
    for (const auto &cell : handler.active_cell_iterators())
      for (unsigned v = 0; cell->is_locally_owned() && v < cell->n_vertices(); ++v)
        for (unsigned a = 0; a < dim && owned.is_element(cell->vertex_dof_index(v, a)); ++a)
        {
          const auto row = [&](const unsigned k) { return owned.index_within_set(cell->vertex_dof_index(v, k)); };
          motions[a][row(a)] = 1;
          if (const unsigned b = (a + 1) % dim; dim + a < motions.size())
          {
            motions[dim + a][row(a)] = -cell->vertex(v)[b];
            motions[dim + a][row(b)] = cell->vertex(v)[a];
          }
        }
  }

  /// With the translations, as deal.II's tutorials have it, or with blocks and all rigid motions.
  void measure_ml(const double threshold, const unsigned sweeps, const bool has_rotations) const
  {
    TrilinosWrappers::PreconditionAMG::AdditionalData data;
    data.higher_order_elements = handler.get_fe().degree > 1;
    data.aggregation_threshold = threshold;
    data.smoother_sweeps = sweeps;
    std::vector<double> all_motions;
    for (std::size_t k = 0; k < motions.size(); ++k)
    {
      all_motions.insert(all_motions.end(), motions[k].begin(), motions[k].end());
      if (k < dim)
        data.constant_modes.emplace_back(motions[k].begin(), motions[k].end());
    }
    TrilinosWrappers::PreconditionAMG ml;
    const auto set_up = [&]
    {
      Teuchos::ParameterList parameters;
      std::unique_ptr<Epetra_MultiVector> constants;
      data.set_parameters(parameters, constants, matrix.trilinos_matrix());
      if (has_rotations)
      {
        parameters.set("PDE equations", dim);
        parameters.set("null space: dimension", static_cast<int>(motions.size()));
        parameters.set("null space: vectors", all_motions.data());
      }
      ml.initialize(matrix, parameters);
    };
    measure("ml " + std::to_string(sweeps) + " " + std::to_string(threshold) + (has_rotations ? " rotations" : ""),
            ml, set_up, [] {});
  }

  template <typename Preconditioner>
  void measure(const std::string &name, const Preconditioner &preconditioner, const std::function<void()> &set_up,
               const std::function<void()> &set_up_again) const
  {
    SolverControl control(1000, 1e-8 * rhs.l2_norm());
    const double setup_seconds = timed(set_up);
    TrilinosVector solution(handler.locally_owned_dofs(), MPI_COMM_WORLD);
    const double solve_seconds =
        timed([&] { SolverCG<TrilinosVector>(control).solve(matrix, solution, rhs, preconditioner); });
    report(name, control, solution,
           {{"setup_seconds", setup_seconds},
            {"solve_seconds", solve_seconds},
            {"reinit_seconds", timed(set_up_again)}});
  }

  void measure_solver() const
  {
    SolverControl control(1000, 1e-8 * rhs.l2_norm());
    strata::SolverMultilevel<dim> solver(control);
    const double setup_seconds = timed([&] { solver.initialize(handler, constraints, matrix); });
    TrilinosVector solution(handler.locally_owned_dofs(), MPI_COMM_WORLD);
    const double solve_seconds = timed([&] { solver.solve(solution, rhs); });
    report("solver", control, solution,
           {{"setup_seconds", setup_seconds},
            {"solve_seconds", solve_seconds},
            {"on_patches", solver.uses_patches()}});
  }

  void report(const std::string &name, const SolverControl &control, const TrilinosVector &solution,
              std::vector<std::pair<const char *, double>> figures) const
  {
    TrilinosVector residual(rhs);
    figures.insert(figures.end(), {{"unknowns", handler.n_dofs()},
                                   {"iterations", control.last_step()},
                                   {"energy", solution * rhs},
                                   {"residual", matrix.residual(residual, solution, rhs) / rhs.l2_norm()}});
    print_row(name, figures);
  }

  Coefficient<dim> omega;
  DoFHandler<dim> handler;
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix matrix;
  TrilinosVector rhs;
  std::vector<std::vector<double>> motions;
};

/// It is refined towards a point of its surface, until it has so many cells.
template <int dim>
void make_adaptive_ball(Triangulation<dim> &mesh, const unsigned n_cells)
{
  GridGenerator::hyper_ball_balanced(mesh);
  mesh.refine_global(dim == 3 ? 3 : 5);
  for (double radius = 1.2; mesh.n_global_active_cells() < n_cells; radius /= 2)
  {
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().distance(Point<dim>::unit_vector(0)) < radius)
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }
}

template <int dim>
void run_on_file(const std::string &path, const unsigned degree, const bool varies)
{
  Triangulation<dim> mesh;
  std::ifstream file(path);
  GridIn<dim>(mesh).read_msh(file);
  for (const auto &face : mesh.active_face_iterators())
    if (face->at_boundary())
      face->set_boundary_id(0);
  Benchmark<dim>(mesh, FE_SimplexP<dim>(degree), varies).run();
}

/// The size of a ball is its refinements. That of a cube is its cells a side, and it is refined as often as those
/// can be halved.
template <int dim>
void run_on_shape(const std::string &name, const unsigned size, const unsigned degree, const bool varies)
{
  parallel::distributed::Triangulation<dim> mesh(MPI_COMM_WORLD);
  const unsigned refinements = name == "ball" ? size : __builtin_ctz(size);
  if (name.rfind("adaptive", 0) == 0)
    make_adaptive_ball(mesh, size);
  else
  {
    name == "ball" ? GridGenerator::hyper_ball(mesh)
                   : GridGenerator::subdivided_hyper_cube(mesh, size >> refinements, 0, 1, name == "elasticity");
    mesh.refine_global(refinements);
  }
  const Benchmark<dim> benchmark(mesh, FESystem<dim>(FE_Q<dim>(degree), name == "elasticity" ? dim : 1), varies);
  name == "serial-cube" ? benchmark.run_serial() : benchmark.run();
}

void run_case(const std::vector<std::string> &arguments)
{
  if (arguments.size() != 4)
    throw std::invalid_argument(
        "give square, cube, serial-cube, ball, adaptive-disc, adaptive-ball or elasticity and a size, "
        "or triangles or tetrahedra and a file; then the degree, and constant or varying");
  const std::string &name = arguments[0];
  const unsigned degree = std::stoi(arguments[2]);
  const bool varies = arguments[3] == "varying";
  if (name == "triangles" || name == "tetrahedra")
    return (name == "triangles" ? run_on_file<2> : run_on_file<3>)(arguments[1], degree, varies);
  (name == "square" || name == "adaptive-disc" ? run_on_shape<2> : run_on_shape<3>)(name, std::stoi(arguments[1]),
                                                                                    degree, varies);
}
} // namespace

int main(int argc, char **argv)
{
  return run_program(argc, argv, run_case);
}
