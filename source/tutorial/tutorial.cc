// Additive multilevel preconditioners, as a deal.II tutorial step. The README.md beside it has the introduction,
// the results, and possibilities for extensions. The program is plain deal.II, and uses nothing of strata.
//
// We solve -div(omega grad u) = 1 on the unit square or cube, with u = 0 on the boundary, by conjugate gradients.
// Uniform refinement gives nested spaces V_0 < V_1 < ... < V_L. With P_l the embedding of V_l in V_L, three of the
// five preconditioners that we compare have the form
//
//   B = sum_l P_l S_l P_l',
//
// and differ only in the diagonal matrices S_l. The other two are deal.II's geometric multigrid and Trilinos ML.

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/table_handler.h>
#include <deal.II/base/timer.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/multigrid/mg_coarse.h>
#include <deal.II/multigrid/mg_constrained_dofs.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_tools.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>
#include <deal.II/multigrid/multigrid.h>
#include <deal.II/numerics/data_out.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>

namespace tutorial
{
using namespace dealii;

using VectorType = LinearAlgebra::distributed::Vector<double>;
using MatrixType = TrilinosWrappers::SparseMatrix;

// --- Parameters ---
//
// ParameterHandler binds each key to a member, and checks its value against a pattern. Every key has a default, so
// the program runs without a file.

struct Parameters
{
  void read(const std::vector<std::string> &files)
  {
    ParameterHandler handler;
    handler.add_parameter("Dimension", dimension, "", Patterns::Integer(2, 3));
    handler.add_parameter("Refinements", refinements, "One mesh for each",
                          Patterns::List(Patterns::Integer(1, 11), 1));
    handler.add_parameter("Contrast", contrast, "omega where all coordinates are below 1/2",
                          Patterns::Double(1e-6, 1e6));
    handler.add_parameter("Tolerance", tolerance, "On |b - Ax| / |b|", Patterns::Double(1e-12, 1));
    handler.add_parameter("Output directory", directory, "", Patterns::DirectoryName());
    for (const std::string &file : files)
      handler.parse_input(file);

    for (const unsigned int n : refinements)
      if (dimension * (n + 1) > 24)
        throw std::invalid_argument("Refinements: the mesh would have more than 2^24 cells.");
  }

  unsigned int dimension = 2;
  std::vector<unsigned int> refinements{3, 5, 7};
  double contrast = 1;
  double tolerance = 1e-8;
  std::string directory = "output/tutorial";
};

// --- The additive preconditioner ---
//
// To SolverCG, a preconditioner is any class with a function vmult(). Ours could apply each term P_l S_l P_l' by
// itself, but that would cost as much as the finest level L times over. Since P_l is a product of transfers
// between neighbouring levels, the terms share their work: on the way down, restricting the residual from level to
// level gives every r_l = P_l' r, and on the way up, z_l = P z_(l-1) + S_l r_l collects the sum as in Horner's
// scheme. The levels shrink geometrically, so all of it costs O(N).
//
// Notice what is missing, compared with a multigrid cycle. There is no product with a matrix, and no level waits
// for the correction of another.

template <int dim>
class PreconditionAdditive
{
public:
  PreconditionAdditive(const DoFHandler<dim> &dof_handler, const MGTransferMatrixFree<dim, double> &transfer,
                       const MGLevelObject<VectorType> &weights)
      : dof_handler(dof_handler), transfer(transfer), weights(weights), values(0, weights.max_level())
  {
  }

  void vmult(VectorType &result, const VectorType &residual) const
  {
    transfer.copy_to_mg(dof_handler, values, residual); // It also clears the coarser levels.
    for (unsigned int level = values.max_level(); level > 0; --level)
      transfer.restrict_and_add(level, values[level - 1], values[level]);

    for (unsigned int level = 0; level <= values.max_level(); ++level)
    {
      values[level].scale(weights[level]);
      if (level > 0)
        transfer.prolongate_and_add(level, values[level], values[level - 1]);
    }
    transfer.copy_from_mg(dof_handler, result, values);
  }

private:
  const DoFHandler<dim> &dof_handler;
  const MGTransferMatrixFree<dim, double> &transfer;
  const MGLevelObject<VectorType> &weights;
  // First r_l, and then z_l.
  mutable MGLevelObject<VectorType> values;
};

enum class Scaling
{
  hierarchical_basis,
  bpx,
  diagonal
};

// --- The problem on one mesh ---
//
// Its outline is that of every deal.II program: make_grid, setup_system, assemble, solve and output.

template <int dim>
class LaplaceProblem
{
public:
  LaplaceProblem(const Parameters &parameters, unsigned int refinements, TableHandler &table);

  void run();

private:
  void make_grid();
  void setup_system();
  void assemble();
  void solve();
  void output() const;

  MGLevelObject<VectorType> level_weights(Scaling scaling) const;
  void solve_with_multigrid();
  void solve_with_ml();

  template <typename Preconditioner>
  void solve_with(const std::string &name, const Preconditioner &preconditioner);

  // Constant on each cell of the coarsest mesh.
  double omega(const Point<dim> &point) const
  {
    for (unsigned int d = 0; d < dim; ++d)
      if (point[d] > 0.5)
        return 1;
    return parameters.contrast;
  }

  const Parameters &parameters;
  const unsigned int finest;
  TableHandler &table;
  Timer timer;

  parallel::distributed::Triangulation<dim> triangulation;
  const FE_Q<dim> element{1};
  DoFHandler<dim> dof_handler;

  AffineConstraints<double> constraints;
  MatrixType system_matrix;
  VectorType solution, rhs;

  MGConstrainedDoFs boundary_dofs;
  MGLevelObject<MatrixType> level_matrices;
  MGTransferMatrixFree<dim, double> transfer;
};

// p4est normally keeps only the finest cells and whatever ancestors they need. We want every level as a mesh in
// its own right, shared out among the ranks, and must say so when the triangulation is made. deal.II offers that
// only for meshes on which the levels of cells around a vertex differ by at most one.

template <int dim>
LaplaceProblem<dim>::LaplaceProblem(const Parameters &parameters, const unsigned int refinements,
                                    TableHandler &table)
    : parameters(parameters),
      finest(refinements),
      table(table),
      triangulation(MPI_COMM_WORLD, Triangulation<dim>::limit_level_difference_at_vertices,
                    parallel::distributed::Triangulation<dim>::construct_multigrid_hierarchy),
      dof_handler(triangulation)
{
}

// --- make_grid ---
//
// The hierarchy is the history of the refinement, so we start from as few cells as we can. With two a side, level
// 0 has a single unknown, at the centre, and still resolves the jump of omega. Level l has the mesh size 2^-(l+1).

template <int dim>
void LaplaceProblem<dim>::make_grid()
{
  GridGenerator::subdivided_hyper_cube(triangulation, 2);
  triangulation.refine_global(finest);
}

// --- setup_system ---
//
// Besides the usual DoFs we number those of each level, with distribute_mg_dofs(). They are the bases of the
// spaces V_l. Those spaces must vanish on the boundary just as the solution does, or a coarse correction would
// move the boundary values. MGConstrainedDoFs lists the DoFs concerned, and the transfer leaves them out.

template <int dim>
void LaplaceProblem<dim>::setup_system()
{
  dof_handler.distribute_dofs(element);
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();

  DynamicSparsityPattern pattern(relevant);
  DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, /* keep constrained entries */ false);
  system_matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD, /* exchange rows between ranks */ true);
  rhs.reinit(owned, relevant, MPI_COMM_WORLD);
  solution.reinit(rhs);

  dof_handler.distribute_mg_dofs();
  boundary_dofs.initialize(dof_handler);
  boundary_dofs.make_zero_boundary_constraints(dof_handler, {0});
  transfer.initialize_constraints(boundary_dofs);
  transfer.build(dof_handler);

  level_matrices.resize(0, finest);
  for (unsigned int level = 0; level <= finest; ++level)
  {
    const IndexSet &level_owned = dof_handler.locally_owned_mg_dofs(level);
    DynamicSparsityPattern level_pattern(level_owned.size(), level_owned.size(),
                                         DoFTools::extract_locally_relevant_level_dofs(dof_handler, level));
    MGTools::make_sparsity_pattern(dof_handler, level_pattern, level);
    level_matrices[level].reinit(level_owned, level_owned, level_pattern, MPI_COMM_WORLD, true);
  }
}

// --- assemble ---
//
// The theory is about the Galerkin matrices A_l = P_l' A P_l. Since omega is constant on the coarsest cells, the
// quadrature is exact on every level, and assembling there gives just those. So one cell matrix serves two loops:
// over the active cells for the system, and over the cells of all levels for the A_l. Diagonal scaling will use
// only their diagonals, and the hierarchical basis and BPX not even those. It is multigrid that needs them whole.

template <int dim>
void LaplaceProblem<dim>::assemble()
{
  FEValues<dim> values(element, QGauss<dim>(2), update_values | update_gradients | update_JxW_values);
  FullMatrix<double> cell_matrix(values.dofs_per_cell, values.dofs_per_cell);
  Vector<double> cell_rhs(values.dofs_per_cell);
  std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
  const auto integrate = [&](const auto &cell)
  {
    values.reinit(cell);
    const double coefficient = omega(cell->center());
    cell_matrix = 0;
    cell_rhs = 0;
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices())
      {
        for (const unsigned int j : values.dof_indices())
          cell_matrix(i, j) += coefficient * values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
        cell_rhs(i) += values.shape_value(i, q) * values.JxW(q);
      }
    cell->get_active_or_mg_dof_indices(dofs);
  };

  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      integrate(cell);
      constraints.distribute_local_to_global(cell_matrix, dofs, system_matrix);
      constraints.distribute_local_to_global(cell_rhs, dofs, rhs);
    }
  system_matrix.compress(VectorOperation::add);
  rhs.compress(VectorOperation::add);

  std::vector<AffineConstraints<double>> level_constraints(finest + 1);
  for (unsigned int level = 0; level <= finest; ++level)
  {
    for (const types::global_dof_index dof : boundary_dofs.get_boundary_indices(level))
      level_constraints[level].add_line(dof);
    level_constraints[level].close();
  }
  for (const auto &cell : dof_handler.mg_cell_iterators())
    if (cell->is_locally_owned_on_level())
    {
      integrate(cell);
      level_constraints[cell->level()].distribute_local_to_global(cell_matrix, dofs,
                                                                  level_matrices[cell->level()]);
    }
  for (unsigned int level = 0; level <= finest; ++level)
    level_matrices[level].compress(VectorOperation::add);
}

// --- The three scalings ---
//
// Each term of B should undo A on the functions that oscillate at the scale of its level. A basis function psi of
// that level has the energy a(psi, psi) ~ omega h^(d-2), so its weight should be about the inverse of that.
//
// - BPX (Bramble, Pasciak and Xu, 1990) gives every node of every level the weight h^(2-d). Its condition number
// is
//   bounded however fine the mesh is, but it knows nothing of omega.
// - The hierarchical basis (Yserentant, 1986) is older, and uses each node only once, on the level where it is
// new.
//   That splits u by interpolation, which is not stable in the energy norm. So the condition number grows like L^2
//   in two dimensions, and like 2^L in three.
// - Diagonal scaling (Zhang, 1992) takes the true 1 / a(psi, psi) from the level's matrix, and so sees omega.
//
// All three solve exactly on level 0, which for one unknown means to divide by its diagonal entry.

template <int dim>
MGLevelObject<VectorType> LaplaceProblem<dim>::level_weights(const Scaling scaling) const
{
  MGLevelObject<VectorType> weights(0, finest);
  for (unsigned int level = 0; level <= finest; ++level)
  {
    const double h = std::pow(0.5, level + 1);
    weights[level].reinit(dof_handler.locally_owned_mg_dofs(level), MPI_COMM_WORLD);
    for (const types::global_dof_index dof : dof_handler.locally_owned_mg_dofs(level))
      weights[level](dof) = scaling == Scaling::diagonal || level == 0
                                ? 1 / level_matrices[level].diag_element(dof)
                                : std::pow(h, 2 - dim);
  }

  // The old node of a cell is the vertex that it shares with its parent.
  if (scaling == Scaling::hierarchical_basis)
    for (const auto &cell : dof_handler.mg_cell_iterators())
      if (const int level = cell->level(); level > 0 && cell->is_locally_owned_on_level())
        for (const unsigned int v : cell->vertex_indices())
          if (const types::global_dof_index dof = cell->mg_vertex_dof_index(level, v, 0);
              cell->vertex_index(v) == cell->parent()->vertex_index(v) && weights[level].in_local_range(dof))
            weights[level](dof) = 0;
  return weights;
}

// --- solve ---
//
// To be fair, all methods go through one function, with the same start and the same tolerance. CG's coefficients
// give an estimate of the condition number of BA for free. The energy a(u, u) = b'x must come out the same
// whichever method has found x, which makes it a good check of them all.

template <int dim>
template <typename Preconditioner>
void LaplaceProblem<dim>::solve_with(const std::string &name, const Preconditioner &preconditioner)
{
  SolverControl control(100000, parameters.tolerance * rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  double condition_number = 1;
  solver.connect_condition_number_slot([&](const double estimate) { condition_number = estimate; });
  solution = 0;
  solver.solve(system_matrix, solution, rhs, preconditioner);

  table.add_value("refinements", finest);
  table.add_value("DoFs", dof_handler.n_dofs());
  table.add_value("method", name);
  table.add_value("iterations", control.last_step());
  table.add_value("condition", condition_number);
  table.add_value("energy", solution * rhs);
  table.add_value("seconds", timer.wall_time()); // With the method's own set-up.
  timer.restart();
}

template <int dim>
void LaplaceProblem<dim>::solve()
{
  timer.restart();
  for (const auto &[name, scaling] :
       {std::pair{"hb", Scaling::hierarchical_basis}, {"bpx", Scaling::bpx}, {"mds", Scaling::diagonal}})
  {
    const MGLevelObject<VectorType> weights = level_weights(scaling);
    solve_with(name, PreconditionAdditive<dim>(dof_handler, transfer, weights));
  }
  solve_with_multigrid();
  solve_with_ml();
}

// The V-cycle is the multiplicative sibling of diagonal scaling. It has the same levels, transfers and diagonals,
// but computes a new residual after each correction. That takes two products with a matrix on each level, and
// saves iterations. A Chebyshev smoother of degree 1 is a Jacobi step whose damping deal.II finds by itself.

template <int dim>
void LaplaceProblem<dim>::solve_with_multigrid()
{
  using Smoother = PreconditionChebyshev<MatrixType, VectorType>;
  const MGLevelObject<VectorType> inverse_diagonals = level_weights(Scaling::diagonal);
  MGLevelObject<typename Smoother::AdditionalData> settings(0, finest);
  for (unsigned int level = 0; level <= finest; ++level)
  {
    settings[level].degree = 1;
    settings[level].smoothing_range = 5;
    settings[level].eig_cg_n_iterations = 10;
    settings[level].preconditioner = std::make_shared<DiagonalMatrix<VectorType>>();
    settings[level].preconditioner->reinit(inverse_diagonals[level]);
  }
  mg::SmootherRelaxation<Smoother, VectorType> smoother;
  smoother.initialize(level_matrices, settings);

  ReductionControl coarse_control(100, 0, 1e-12);
  SolverCG<VectorType> coarse_cg(coarse_control);
  const PreconditionIdentity identity;
  const MGCoarseGridIterativeSolver<VectorType, SolverCG<VectorType>, MatrixType, PreconditionIdentity>
      coarse_solver(coarse_cg, level_matrices[0], identity);

  const mg::Matrix<VectorType> matrices(level_matrices);
  Multigrid<VectorType> cycle(matrices, coarse_solver, transfer, smoother, smoother);
  solve_with("gmg",
             PreconditionMG<dim, VectorType, MGTransferMatrixFree<dim, double>>(dof_handler, cycle, transfer));
}

// ML needs no levels from us. It makes its own from the matrix, which is convenient, and is what its set-up costs.

template <int dim>
void LaplaceProblem<dim>::solve_with_ml()
{
  TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  settings.smoother_sweeps = 1;
  settings.aggregation_threshold = 0.02;
  TrilinosWrappers::PreconditionAMG amg;
  amg.initialize(system_matrix, settings);
  solve_with("ml", amg);
}

// --- output ---
//
// Each rank writes its own cells, for which it needs the values at DoFs that its neighbours own. The .pvtu file
// ties the pieces together, and is the one to open in ParaView.

template <int dim>
void LaplaceProblem<dim>::output() const
{
  Vector<double> coefficient(triangulation.n_active_cells());
  for (const auto &cell : triangulation.active_cell_iterators())
    coefficient[cell->active_cell_index()] = omega(cell->center());

  solution.update_ghost_values();
  DataOut<dim> data_out;
  data_out.attach_dof_handler(dof_handler);
  data_out.add_data_vector(solution, "solution");
  data_out.add_data_vector(coefficient, "coefficient");
  data_out.build_patches();
  data_out.write_vtu_with_pvtu_record(parameters.directory + "/", "solution", finest, MPI_COMM_WORLD, 2);
}

template <int dim>
void LaplaceProblem<dim>::run()
{
  make_grid();
  setup_system();
  assemble();
  solve();
  output();
}

// --- The main program ---
//
// It solves on each mesh, and prints one table. All ranks read the same parameters, so all find the same fault,
// and can end together.

std::string message_of(const std::exception &error)
{
  const auto *of_deal_ii = dynamic_cast<const ExceptionBase *>(&error);
  if (of_deal_ii == nullptr)
    return error.what();
  std::ostringstream cause; // Without the stack trace.
  of_deal_ii->print_info(cause);
  return Utilities::trim(cause.str());
}

int run(const std::vector<std::string> &files)
{
  const bool is_root = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  Parameters parameters;
  try
  {
    parameters.read(files);
    std::filesystem::create_directories(parameters.directory);
  }
  catch (const std::exception &error)
  {
    ConditionalOStream(std::cerr, is_root) << "strata-tutorial: " << message_of(error) << '\n';
    return 2;
  }

  TableHandler table;
  for (const unsigned int refinements : parameters.refinements)
    if (parameters.dimension == 2)
      LaplaceProblem<2>(parameters, refinements, table).run();
    else
      LaplaceProblem<3>(parameters, refinements, table).run();

  table.set_precision("condition", 2);
  table.set_precision("energy", 8);
  table.set_scientific("energy", true);
  table.set_precision("seconds", 3);
  if (is_root)
  {
    table.write_text(std::cout, TableHandler::org_mode_table);
    std::cout << "The solutions are in " << parameters.directory << ". Open a .pvtu file there in ParaView.\n";
  }
  return 0;
}
} // namespace tutorial

int main(int argc, char **argv)
{
  try
  {
    // Without mpirun, Open MPI 4 would start a helper process, and needs ssh to be installed for that.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    return tutorial::run({argv + 1, argv + argc});
  }
  catch (const std::exception &error)
  {
    std::cerr << "strata-tutorial: " << tutorial::message_of(error) << '\n';
    return 1;
  }
  catch (...)
  {
    std::cerr << "strata-tutorial: a library has failed.\n";
    return 1;
  }
}
