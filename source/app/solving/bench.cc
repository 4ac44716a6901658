#include "app/solving/bench.h"

#include "algebra/cholesky.h"
#include "app/methods/method_table.h"
#include "base/stopwatch.h"
#include "mesh/mesh_share.h"

#include <strata/base/text.h>

#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace strata
{
namespace
{
/// An adaptive cycle soon needs all that the one before has freed, and fresh pages take a tenth of its time.
void keep_free_memory()
{
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
#endif
}
} // namespace

void return_free_memory()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

Row Bench::open_row(const std::string &name, const MethodChoice &choice) const
{
  Row row = job.make_row(refinements, choice.first.backend->family);
  row.method = name;
  row.cycle = cycle;
  if (const MeshInput *input = job.input.mesh(); input != nullptr && cycle == 0)
    row.cells = count_all_cells(input->mesh()) << (row.dimension * input->all_refinements(refinements));
  if (parameters.adaptivity.cycles > 0)
    row.patch_refinements = job.input.as_mesh().patch_depth().refinements;
  for (const Point &point : job.plan.probes)
    row.probe_points.emplace_back(point.begin(), point.begin() + row.dimension);
  row.n_outliers = parameters.analysis.outliers;
  row.is_richardson = parameters.solver.method == IterativeMethod::richardson;
  return row;
}

double Bench::discretize(const BackendKind &backend, const std::function<void()> &make)
{
  return timed(Stage::discretization, "discretizing on the " + backend.family + " backend",
               [&]
               {
                 if (cycle > 0)
                 {
                   keep_free_memory();
                   return make();
                 }
                 return_free_memory();
                 make();
                 return_free_memory();
               });
}

bool Bench::unless_indefinite(const std::function<void()> &work) const
{
  try
  {
    work();
    return true;
  }
  catch (const NotPositiveDefinite &)
  {
    if (job.problem() == nullptr)
      throw;
    return false;
  }
}

SetUpMethod Bench::set_up(const LinearSystem &system, Attempts &attempts, Row &row,
                          std::vector<SparseMatrixPtr> *prolongators)
{
  const Assignment &assignment = attempts.current();
  SetUpMethod method{job.preconditioner_input(system)};
  method.input.is_chosen = row.method == automatic_method;
  // A preconditioner that outlasts its matrix has no steps of CG of its own, and so none in single precision.
  const Problem *problem = job.problem();
  const bool outlasts = problem != nullptr && (problem->operator_depends_on_time() || problem->is_nonlinear()) &&
                        (problem->is_transient() || !problem->has_kirchhoff_form());
  method.input.precision =
      parameters.needs_spectrum() || outlasts ? Precision::always_double : parameters.solver.precision;
  row.chosen = method.input.is_chosen ? assignment.method->name : "";
  row.backend = assignment.backend->family;
  row.unknowns = system.space().n_unknowns();
  PreconditionerInput input = method.input;
  input.prolongators = prolongators;
  row.setup_seconds += timed(Stage::setup, "setting up " + assignment.method->name,
                             [&]
                             {
                               if (!unless_indefinite([&] { method.solver = make_solver(input, attempts); }))
                                 row.result.cause = indefinite_level;
                             });
  if (method.solver)
  {
    measure_spectrum(*method.solver, row);
    row.operator_complexity = method.solver->preconditioner().operator_complexity();
    row.level_nodes = method.solver->preconditioner().n_level_nodes();
    row.coarse_solver = *method.input.coarse_solver_used;
  }
  return method;
}

SolverSource Bench::source_of_solvers(const LinearSystem &system, Attempts &attempts, Row &row,
                                      std::optional<SetUpMethod> &method)
{
  const auto make = [&, this, prolongators = std::vector<SparseMatrixPtr>()](const bool keeps_levels) mutable
  {
    const Stopwatch start;
    method.reset();
    prolongators.resize(keeps_levels ? prolongators.size() : 0);
    method.emplace(set_up(system, attempts, row, &prolongators));
    seconds_apart += start.seconds();
    begin_counting();
    begin_step(Stage::solve, "solving with " + row.method);
    return method->solver ? &*method->solver : nullptr;
  };
  return {make, parameters.needs_spectrum() || row.is_richardson};
}

void Bench::time_solves(const std::string &what, Row &row, const std::function<void()> &work)
{
  if (terminal.wants_progress())
    begin_step(Stage::solve, what);
  terminal.stages.enter(Stage::solve);
  seconds_apart = 0;
  const Stopwatch start;
  work();
  row.solve_seconds += job.communicator.max(start.seconds() - seconds_apart);
  end_counting();
}

Solver Bench::make_solver(PreconditionerInput input, Attempts &attempts) const
{
  const auto observe = [this, &attempts](const unsigned iteration, const double residual)
  {
    if (terminal.wants_progress())
      terminal.show_progress("iteration " + std::to_string(iteration) + ", residual " + to_text(residual, 2));
    return attempts.goes_on(iteration, residual);
  };
  const Assignment &assignment = attempts.current();
  const Space &space = input.system.space();
  PreconditionerInput::Shared shared;
  // An adaptive study has better starts, from its earlier cycles.
  const bool starts_on_levels = assignment.starts_nested && parameters.adaptivity.cycles == 0;
  input.shared = starts_on_levels ? &shared : nullptr;
  Solver solver(input.system,
                space.n_unknowns() > 0 ? assignment.method->make(input)
                                       : std::make_unique<DiagonalPreconditioner>(space.zeros()),
                {parameters.solver.tolerance, parameters.solver.maximum_iterations, observe});
  input.coarse_solver_used = nullptr; // That of the start is not the method's.
  if (starts_on_levels && space.n_unknowns() > 0)
    solver.use_nested_start(input.discretization(), shared.hierarchy ? shared.hierarchy : input.make_hierarchy(),
                            input.coarse_solver());
  if (parameters.solver.stops_at_discretization_error)
    solver.stop_at_discretization_error();
  return solver;
}

void Bench::measure_spectrum(Solver &solver, Row &row)
{
  if (parameters.needs_spectrum())
  {
    begin_step(Stage::analysis, "spectrum of " + row.method);
    LanczosControl control;
    control.n_smallest = parameters.analysis.outliers + 1;
    control.observer = terminal.step_counter("Lanczos step");
    row.spectrum = solver.spectrum(control);
  }
  if (!row.is_richardson)
    return;
  const double step = parameters.solver.step.value_or(
      row.spectrum.smallest.empty() ? 0 : 2 / (row.spectrum.smallest.front() + row.spectrum.largest));
  solver.use_richardson(step);
  if (parameters.solver.step || row.has_spectrum())
    row.step = step;
}

SolveResult Bench::solve(SetUpMethod &method, const Vector *rhs, Vector &x, Row &row)
{
  SolveResult result;
  row.solve_seconds += timed(Stage::solve, "solving with " + row.method,
                             [&]
                             {
                               Load load(method.input.system);
                               load.rhs = rhs != nullptr ? rhs : load.rhs;
                               result = method.solver->solve(load, x);
                               end_counting();
                             });
  terminal.stages.enter(Stage::analysis);
  if (result.is_indefinite && !result.converged && job.problem() == nullptr)
    throw NotPositiveDefinite("CG found a direction with no positive energy.");
  if (const std::vector<double> &history = result.residual_history; row.is_richardson && parameters.solver.step &&
                                                                    !result.converged && history.size() > 1 &&
                                                                    !(history.back() < 1e6))
    result.cause = "the iteration diverges, since Solver/Step is above 2 / lambda_max";
  return result;
}

void Bench::close_row(Row &row)
{
  terminal.stages.enter(Stage::output);
  row.other_seconds = terminal.stages.take_unreported();
  row.levels = row.levels.value_or(0);
  // Messages and bytes are summed over the ranks, while a collective operation counts once.
  const auto of_all = [&world = job.communicator](const Traffic &own)
  {
    return Traffic{world.sum(own.messages), world.sum(own.bytes), world.max(own.reductions),
                   world.max(own.other_collectives)};
  };
  if (traffic_counts().is_counted)
  {
    row.traffic = of_all(traffic_after.all - traffic_before.all);
    row.run_traffic = of_all(traffic_after.all);
  }
  if (row.traffic && row.backend == Backend::patches)
    row.coarse_traffic = of_all(traffic_after.coarse - traffic_before.coarse);
}

void Bench::print_notes(const Row &row)
{
  for (const std::string &text : std::exchange(notes, {}))
    if (!text.empty() && results.add_note(text))
      terminal.print("Note: " + text + ".");

  constexpr unsigned many = 150;
  const bool lacks_modes = job.problem() == nullptr && parameters.matrix.near_null_space.empty();
  if (row.result.iterations() > many && row.method != automatic_method && hinted.insert(row.method).second)
    terminal.print("Hint: " + row.method + " took " + counted(row.result.iterations(), "iteration") +
                   ". With Solver/Preconditioners = auto, strata looks for a method that suits the problem." +
                   (lacks_modes ? " For elasticity, also set Matrix/Block size and Matrix/Near null space." : ""));
}

double Bench::timed(const Stage stage, const std::string &what, const std::function<void()> &work)
{
  begin_step(stage, what);
  const Stopwatch start;
  work();
  return job.communicator.max(start.seconds());
}

void Bench::begin_step(const Stage stage, const std::string &what)
{
  terminal.stages.enter(stage);
  terminal.begin_step(
      job.describe_step(refinements, cycle == 0 ? what : "cycle " + std::to_string(cycle) + ", " + what));
}
} // namespace strata
