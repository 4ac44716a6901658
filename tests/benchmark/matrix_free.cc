// Times deal.II at its best against strata, in a program that has no matrix. The rival is the matrix-free
// multigrid of step-75 with SIMD: levels in single precision, first in the degree and then in the mesh, with
// Chebyshev smoothers.
//
// The problem is -div(omega grad u) = 1 with u = 0 on the boundary, solved to 1e-8. scripts/benchmark runs it on
// one rank as benchmark_matrix_free DIMENSION box|FILE REFINEMENTS DEGREE constant|varying. It prints a line of
// JSON for each solve.
//
// Debian's deal.II has no SIMD. So the build puts a config.h with wide registers in front of the installed one,
// and the *.templates.h below instantiate every class that depends on it.

#include "timing.h"

#include <strata/precondition_bpx.h>
#include <strata/solver_multilevel.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/matrix_free/dof_info.templates.h>
#include <deal.II/matrix_free/evaluation_template_face_factory.templates.h>
#undef dealii_matrix_free_evaluation_template_factory_templates_h // 9.4 gives both headers this guard.
#include <deal.II/matrix_free/evaluation_template_factory.templates.h>
#include <deal.II/matrix_free/evaluation_template_factory_hanging_nodes.templates.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/mapping_info.templates.h>
#include <deal.II/matrix_free/mapping_info_storage.templates.h>
#include <deal.II/matrix_free/matrix_free.templates.h>
#include <deal.II/matrix_free/shape_info.templates.h>
#include <deal.II/matrix_free/tools.h>
#include <deal.II/multigrid/mg_coarse.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.templates.h>
#include <deal.II/multigrid/multigrid.h>

#include <fstream>

namespace
{
using namespace dealii;
using namespace strata::benchmark;

template <typename Number>
using Values = LinearAlgebra::distributed::Vector<Number>;

template <typename Number, int dim>
AffineConstraints<Number> zero_on_boundary(const DoFHandler<dim> &dofs)
{
  AffineConstraints<Number> constraints;
  DoFTools::make_zero_boundary_constraints(dofs, constraints);
  constraints.close();
  return constraints;
}

template <int dim, typename Number>
class Laplace : public strata::deal_ii::Observable
{
public:
  using value_type = Number; // NOLINT(readability-identifier-naming): deal.II's name.
  using Flags = typename MatrixFree<dim, Number>::AdditionalData;
  using RangeWork = std::function<void(unsigned, unsigned)>;

  void reinit(const DoFHandler<dim> &dofs, const AffineConstraints<Number> &constraints,
              const Coefficient<dim> &omega)
  {
    degree = dofs.get_fe().degree;
    data.reinit(
        MappingQ1<dim>(), dofs, constraints, QGauss<1>(degree + 1),
        Flags(Flags::none, 0,
              update_gradients | update_JxW_values | (omega.varies ? update_quadrature_points : update_default)));
    FEEvaluation<dim, -1, 0, 1, Number> cell(data);
    coefficients.reinit(omega.varies ? data.n_cell_batches() : 0, cell.n_q_points);
    for (unsigned c = 0; c < coefficients.n_rows(); ++c)
    {
      cell.reinit(c);
      for (unsigned q = 0; q < cell.n_q_points; ++q)
      {
        for (unsigned lane = 0; lane < VectorizedArray<Number>::size(); ++lane)
        {
          Point<dim> point;
          for (unsigned d = 0; d < dim; ++d)
            point[d] = cell.quadrature_point(q)[d][lane];
          coefficients(c, q)[lane] = omega.value(point);
        }
      }
    }
  }

  void vmult(Values<Number> &y, const Values<Number> &x) const { data.cell_loop(kernel(), this, y, x, true); }

  /// With this, the smoother merges its updates into the loop over the cells.
  void vmult(Values<Number> &y, const Values<Number> &x, const RangeWork &before, const RangeWork &after) const
  {
    data.cell_loop(kernel(), this, y, x, before, after);
  }

  // NOLINTNEXTLINE(readability-identifier-naming): deal.II's name.
  void Tvmult(Values<Number> &y, const Values<Number> &x) const { vmult(y, x); }

  types::global_dof_index m() const { return data.get_dof_handler().n_dofs(); }

  Number el(unsigned /*row*/, unsigned /*column*/) const { throw ExcNotImplemented(); }

  void initialize_dof_vector(Values<Number> &x) const { data.initialize_dof_vector(x); }

  auto inverse_diagonal() const
  {
    auto inverse = std::make_shared<DiagonalMatrix<Values<Number>>>();
    Values<Number> &entries = inverse->get_vector();
    initialize_dof_vector(entries);
    degree == 1 ? find_diagonal<1>(entries) : degree == 2 ? find_diagonal<2>(entries) : find_diagonal<4>(entries);
    for (Number &entry : entries)
      entry = entry > 0 ? 1 / entry : 0;
    return inverse;
  }

  MatrixFree<dim, Number> data;

private:
  template <int p>
  void on_cell(FEEvaluation<dim, p, p + 1, 1, Number> &cell) const
  {
    cell.evaluate(EvaluationFlags::gradients);
    if (coefficients.empty())
      for (unsigned q = 0; q < cell.static_n_q_points; ++q)
        cell.submit_gradient(cell.get_gradient(q), q);
    else
      for (unsigned q = 0; q < cell.static_n_q_points; ++q)
        cell.submit_gradient(coefficients(cell.get_current_cell_index(), q) * cell.get_gradient(q), q);
    cell.integrate(EvaluationFlags::gradients);
  }

  template <int p>
  void on_cells(const MatrixFree<dim, Number> & /*data*/, Values<Number> &y, const Values<Number> &x,
                const std::pair<unsigned, unsigned> &range) const
  {
    FEEvaluation<dim, p, p + 1, 1, Number> cell(data);
    for (unsigned c = range.first; c < range.second; ++c)
    {
      cell.reinit(c);
      cell.read_dof_values(x);
      on_cell<p>(cell);
      cell.distribute_local_to_global(y);
    }
  }

  auto kernel() const
  {
    return degree == 1 ? &Laplace::on_cells<1> : degree == 2 ? &Laplace::on_cells<2> : &Laplace::on_cells<4>;
  }

  template <int p>
  void find_diagonal(Values<Number> &entries) const
  {
    MatrixFreeTools::compute_diagonal<dim, p, p + 1, 1, Number, VectorizedArray<Number>>(
        data, entries, [this](auto &cell) { this->template on_cell<p>(cell); });
  }

  unsigned degree = 1;
  Table<2, VectorizedArray<Number>> coefficients;
};

template <int dim>
class Contest
{
public:
  Contest(const std::string &mesh, const unsigned refinements, const unsigned degree, const bool varies)
      : omega(varies),
        top(refinements + degree / 2),
        meshes(refinements + 1),
        dofs(0, top),
        constraints(0, top),
        levels(0, top),
        transfers(0, top),
        smoothing(0, top)
  {
    discretization_seconds = timed(
        [&]
        {
          make_mesh(mesh, refinements);
          number_dofs(top, degree);
          fixed.copy_from(constraints[top]);
          laplace.reinit(dofs[top], fixed, omega);
          integrate_load();
        });
    level_seconds = timed(
        [&]
        {
          for (unsigned l = 0; l <= top; ++l)
          {
            if (l < refinements)
              make_mesh(mesh, l);
            if (l < top)
              number_dofs(l, 1U << (l - std::min(l, refinements)));
            levels[l].reinit(dofs[l], constraints[l], omega);
            smoothing[l].preconditioner = levels[l].inverse_diagonal();
            smoothing[l].constraints.copy_from(constraints[l]);
            if (l > 0)
              transfers[l].reinit(dofs[l], dofs[l - 1], constraints[l], constraints[l - 1]);
          }
        });
  }

  /// A smoother of this degree, for the eigenvalues from the largest down to this part of it.
  void run_multigrid(const unsigned sweeps, const double range)
  {
    for (unsigned l = 0; l <= top; ++l)
    {
      // On the coarsest level the polynomial is the solver, and finds its own degree.
      const bool solves = l == 0 && dofs[0].n_dofs() > constraints[0].n_constraints() + 1;
      smoothing[l].degree = solves ? numbers::invalid_unsigned_int : sweeps;
      smoothing[l].smoothing_range = solves ? 1e-2 : range;
      smoothing[l].eig_cg_n_iterations = solves ? 100 : 8;
    }
    const strata::Stopwatch start;
    mg::SmootherRelaxation<Smoother, Values<float>> smoother;
    smoother.initialize(levels, smoothing);
    for (unsigned l = 0; l <= top; ++l)
    {
      Values<float> sample;
      levels[l].initialize_dof_vector(sample);
      smoother[l].estimate_eigenvalues(sample);
    }
    MGTransferGlobalCoarsening<dim, Values<float>> transfer(transfers, [&](const unsigned l, auto &x)
                                                            { levels[l].initialize_dof_vector(x); });
    const MGCoarseGridApplySmoother<Values<float>> coarse(smoother);
    const mg::Matrix<Values<float>> matrices(levels);
    Multigrid<Values<float>> cycle(matrices, coarse, transfer, smoother, smoother);
    const PreconditionMG<dim, Values<float>, decltype(transfer)> preconditioner(dofs[top], cycle, transfer);
    measure("multigrid",
            {{"sweeps", sweeps},
             {"range", range},
             {"lanes", VectorizedArray<float>::size()},
             {"discretization_seconds", discretization_seconds},
             {"setup_seconds", level_seconds + start.seconds()}},
            [&](Values<double> &x) { SolverCG<Values<double>>(control).solve(laplace, x, load, preconditioner); });
  }

  void run_solver()
  {
    strata::SolverMultilevel<dim> solver(control);
    const double seconds = timed([&] { solver.initialize(MappingQ1<dim>(), dofs[top], fixed, omega); });
    for (unsigned round = 0; round < 3; ++round)
      measure("solver", {{"setup_seconds", seconds}}, [&](Values<double> &x) { solver.solve(x, load); });
  }

  void run_preconditioner()
  {
    strata::PreconditionBPX<dim> bpx;
    typename strata::PreconditionBPX<dim>::AdditionalData data;
    data.cycle = strata::Cycle::multiplicative;
    const double seconds = timed([&] { bpx.initialize(MappingQ1<dim>(), dofs[top], fixed, omega, data); });
    measure("bpx", {{"setup_seconds", seconds}},
            [&](Values<double> &x) { SolverCG<Values<double>>(control).solve(laplace, x, load, bpx); });
  }

private:
  using Smoother = PreconditionChebyshev<Laplace<dim, float>, Values<float>>;
  /// The renumbering is compiled into the library, which may have no other width.
  using Narrow = typename MatrixFree<dim, float, VectorizedArray<float, 1>>::AdditionalData;

  void make_mesh(const std::string &name, const unsigned refinements)
  {
    Triangulation<dim> &mesh = meshes[refinements];
    if (std::ifstream file(name); name != "box")
      GridIn<dim>(mesh).read_msh(file);
    else
      GridGenerator::subdivided_hyper_cube(mesh, 2);
    mesh.refine_global(refinements);
  }

  void number_dofs(const unsigned l, const unsigned degree)
  {
    dofs[l].reinit(meshes[std::min<std::size_t>(l, meshes.size() - 1)]);
    dofs[l].distribute_dofs(FE_Q<dim>(degree));
    DoFRenumbering::matrix_free_data_locality(dofs[l], zero_on_boundary<float>(dofs[l]), Narrow(Narrow::none));
    constraints[l].copy_from(zero_on_boundary<float>(dofs[l]));
  }

  void integrate_load()
  {
    laplace.initialize_dof_vector(load);
    FEEvaluation<dim, -1, 0, 1, double> cell(laplace.data);
    for (unsigned c = 0; c < laplace.data.n_cell_batches(); ++c)
    {
      cell.reinit(c);
      for (unsigned q = 0; q < cell.n_q_points; ++q)
        cell.submit_value(make_vectorized_array(1.0), q);
      cell.integrate_scatter(EvaluationFlags::values, load);
    }
  }

  /// The residual is that of the program's own operator.
  void measure(const std::string &name, std::vector<std::pair<const char *, double>> figures,
               const std::function<void(Values<double> &)> &solve)
  {
    Values<double> x(load), residual(load);
    double seconds = HUGE_VAL;
    for (unsigned repeat = 0; repeat < 2; ++repeat)
    {
      x = 0;
      seconds = std::min(seconds, timed([&] { solve(x); }));
    }
    laplace.vmult(residual, x);
    residual -= load;
    figures.insert(figures.end(), {{"unknowns", dofs[top].n_dofs() - fixed.n_constraints()},
                                   {"iterations", control.last_step()},
                                   {"solve_seconds", seconds},
                                   {"energy", load * x},
                                   {"residual", residual.l2_norm() / load.l2_norm()}});
    print_row(name, figures);
  }

  Coefficient<dim> omega;
  unsigned top;
  std::vector<Triangulation<dim>> meshes;
  MGLevelObject<DoFHandler<dim>> dofs;
  MGLevelObject<AffineConstraints<float>> constraints;
  MGLevelObject<Laplace<dim, float>> levels;
  MGLevelObject<MGTwoLevelTransfer<dim, Values<float>>> transfers;
  MGLevelObject<typename Smoother::AdditionalData> smoothing;
  AffineConstraints<double> fixed;
  Laplace<dim, double> laplace;
  Values<double> load;
  double discretization_seconds = 0, level_seconds = 0;
  ReductionControl control{300, 0, 1e-8};
};

template <int dim>
void run_contest_in(const std::vector<std::string> &arguments)
{
  Contest<dim> contest(arguments[1], std::stoi(arguments[2]), std::stoi(arguments[3]), arguments[4] == "varying");
  contest.run_solver();
  for (const auto &[sweeps, range] : {std::pair(1U, 3.0), {2, 5}, {2, 9}, {3, 15}})
    contest.run_multigrid(sweeps, range);
  contest.run_solver();
  contest.run_preconditioner();
}

void run_contest(const std::vector<std::string> &arguments)
{
  if (arguments.size() != 5 || (arguments[3] != "1" && arguments[3] != "2" && arguments[3] != "4"))
    throw std::invalid_argument("give the dimension 2 or 3, box or a file, the refinements, the degree 1, 2 or 4, "
                                "and constant or varying");
  (arguments[0] == "2" ? run_contest_in<2> : run_contest_in<3>)(arguments);
}
} // namespace

int main(int argc, char **argv)
{
  return run_program(argc, argv, run_contest);
}
