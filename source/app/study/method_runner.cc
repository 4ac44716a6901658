#include "app/study/method_runner.h"

#include "app/study/backends.h"

#include <strata/base/text.h>

#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace strata
{
namespace
{
/// Ends the solve of a method that `auto` gives up. The residuals are the same on all ranks, so all throw it.
struct TooSlow : std::exception
{
};

bool needs_matrix(const PreconditionerKind &method)
{
  return has_all(method.needs, Needs::sparse_matrix);
}
} // namespace

void return_free_memory()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void MethodRunner::start_mesh(const unsigned n_refinements, SystemMaker maker)
{
  refinements = n_refinements;
  cycle = 0;
  systems.clear();
  make_system = std::move(maker);
}

void MethodRunner::try_set_up(const PreconditionerKind &method)
{
  const PreconditionerInput input = study.preconditioner_input(system_for(method));
  timed(Stage::setup, "trying " + method.name, [&] { set_up(method, input, input.system); });
}

void MethodRunner::change_system(const std::string &what, const std::function<void()> &change)
{
  System &system = systems.begin()->second;
  system.seconds = timed(Stage::discretization, what, change);
  check_solvable(system);
}

Record MethodRunner::close_row(SolveRow &row)
{
  terminal.stages.enter(Stage::output);
  row.other_seconds = terminal.stages.take_unreported();
  all_converged = all_converged && row.result.converged && !row.has_spectrum_failed();
  return row.to_record(study);
}

void MethodRunner::print_notes(const SolveRow &row, ResultFolder &results)
{
  for (const std::string &text : std::exchange(notes, {}))
    if (results.add_note(text))
      terminal.print("Note: " + text + ".");
  if (const std::string hint = hint_for(row.method, row.result.iterations(), study);
      !hint.empty() && hinted.insert(row.method).second)
    terminal.print(hint);
}

MethodRunner::Outcome MethodRunner::solve_by(const MethodChoice &choice, SolveRow &row)
{
  is_nested = starts_nested(study, choice);
  if (!choice.reason.empty())
    note("auto takes " + choice.method->name + ", since " + choice.reason);
  if (choice.reserve == nullptr)
    return solve(*choice.method, row);

  watch.emplace(choice.most_iterations, parameters.solver.tolerance);
  n_watched = 0;
  try
  {
    Outcome outcome = solve(*choice.method, row);
    if (!std::exchange(watch, std::nullopt) || outcome.converged ||
        n_watched >= parameters.solver.maximum_iterations)
      return outcome;
  }
  catch (const TooSlow &)
  {
    watch.reset();
  }
  note("auto changes to " + choice.reserve->name + " where " + choice.method->name +
       " converges slowly or not at all");
  is_nested = starts_nested(study, {choice.reserve});
  SolveRow second{row.method, row.backend, refinements, cycle, row.unknowns};
  second.abandoned_iterations = n_watched;
  if (&study.backend_kind_for(*choice.method) != &study.backend_kind_for(*choice.reserve))
    second.discretization_seconds = row.discretization_seconds;
  second.setup_seconds = row.setup_seconds;
  second.solve_seconds = row.solve_seconds;
  return solve(*choice.reserve, row = second);
}

const MethodRunner::System &MethodRunner::discretize(const PreconditionerKind &method)
{
  const BackendKind &backend = study.backend_kind_for(method);
  System &system = systems[&backend];
  if (!system.equations)
  {
    system.seconds = timed(Stage::discretization, "discretizing on the " + backend.name + " backend",
                           [&]
                           {
                             return_free_memory();
                             system.equations = make_system(backend);
                             return_free_memory();
                           });
    check_solvable(system);
    for (const std::string &text : system.equations->notes())
      note(context + text);
  }
  if (needs_matrix(method) && system.storing_seconds == 0)
    system.storing_seconds =
        timed(Stage::discretization, "storing the matrix", [&] { system.equations->sparse_matrix(); });
  return system;
}

void MethodRunner::check_solvable(System &system) const
{
  if (study.problem() != nullptr)
    check_reaction_holds(*system.equations, *study.problem());
  if (study.is_singular())
    system.imbalance = study.imbalance(imbalance_of(system.equations->space(), system.equations->rhs()));
}

std::optional<Solver> MethodRunner::set_up(const PreconditionerKind &method, PreconditionerInput input,
                                           const LinearSystem &solved)
{
  const IterationControl control{parameters.solver.tolerance, parameters.solver.maximum_iterations,
                                 [this](const unsigned iteration, const double residual)
                                 { observe(iteration, residual); }};
  const LinearSystem &system = input.system;
  PreconditionerInput::Shared shared;
  input.shared = is_nested ? &shared : nullptr;
  try
  {
    const bool has_unknowns = system.space().n_unknowns() > 0;
    Solver solver(solved,
                  has_unknowns ? method.make(input)
                               : std::make_unique<DiagonalPreconditioner>(system.space().zeros()),
                  control, input.is_singular);
    input.coarse_solver_used = nullptr; // That of the start is not the method's.
    if (is_nested && has_unknowns)
      solver.use_nested_start(input.discretization(), shared.hierarchy ? shared.hierarchy : input.make_hierarchy(),
                              input.coarse_solver());
    if (parameters.solver.stops_at_discretization_error)
      solver.stop_at_discretization_error();
    return solver;
  }
  catch (const NotPositiveDefinite &)
  {
    if (study.problem() == nullptr)
      throw;
    return std::nullopt;
  }
}

void MethodRunner::observe(const unsigned iteration, const double residual)
{
  if (terminal.wants_progress())
    terminal.show_progress("iteration " + std::to_string(iteration) + ", residual " + to_text(residual, 2));
  n_watched = iteration;
  if (watch && watch->is_too_slow(iteration, residual))
    throw TooSlow();
}

MethodRunner::Prepared MethodRunner::prepare(const PreconditionerKind &method, SolveRow &row,
                                             const std::function<const LinearSystem &(LinearSystem &)> &stand_in)
{
  const System &made = discretize(method);
  LinearSystem &system = *made.equations;
  Outcome outcome{study.preconditioner_input(system), &method, {}, false, false};
  outcome.input.is_chosen = row.method == automatic_method;
  outcome.input.precision = parameters.needs_spectrum() ? Precision::always_double : parameters.solver.precision;
  row.chosen = outcome.input.is_chosen ? method.name : "";
  row.backend = study.backend_for(method);
  row.unknowns = system.space().n_unknowns();
  row.discretization_seconds += made.seconds + (needs_matrix(method) ? made.storing_seconds : 0);

  std::optional<Solver> solver;
  row.setup_seconds +=
      timed(Stage::setup, "setting up " + method.name,
            [&] { solver = set_up(method, outcome.input, stand_in ? stand_in(system) : system); });
  row.traffic_before = row.traffic_after = traffic_counts();
  if (solver)
  {
    measure_spectrum(*solver, row);

    row.operator_complexity = solver->preconditioner().operator_complexity();
    row.level_nodes = solver->preconditioner().n_level_nodes();
    row.coarse_solver = *outcome.input.coarse_solver_used;
  }
  else
  {
    row.result.cause = "the coefficients differ so widely that rounding makes a coarse matrix indefinite";
    outcome.solutions = {system.space().zeros()};
    row.summary = system.summarize(outcome.solutions.front());
  }
  return {std::move(outcome), std::move(solver)};
}

void MethodRunner::count_levels(const Solver &solver, SolveRow &row)
{
  row.levels = row.unknowns == 0 ? 0 : solver.preconditioner().n_levels();
}

MethodRunner::Outcome MethodRunner::solve(const PreconditionerKind &method, SolveRow &row)
{
  if (solve_otherwise)
    return solve_otherwise(method, row);
  Prepared prepared = prepare(method, row);
  Outcome outcome = std::move(prepared.outcome);
  const System &made = discretize(method);
  if (prepared.solver)
  {
    outcome.solutions = solve_loads(*made.equations, *prepared.solver, row);
    count_levels(*prepared.solver, row);
    outcome.offset = prepared.solver->offset();
    outcome.deviation = prepared.solver->deviation();
  }
  row.result.removed_imbalance = made.imbalance;
  if (const std::vector<double> &history = row.result.residual_history;
      parameters.solver.method == IterativeMethod::richardson && parameters.solver.step && !row.result.converged &&
      history.size() > 1 && !(history.back() < 1e6))
    row.result.cause = "the iteration diverges, since Solver/Step is above 2 / lambda_max";
  if (is_nested && parameters.solver.stops_at_discretization_error && !row.result.at_discretization_error)
    note("Solver/Tolerance = discretization solves to 1e-8 or better where the coarser levels give no estimate of "
         "the error");
  else if (parameters.solver.starts_nested && is_nested && !row.result.has_nested_start)
    note("a solve starts from zero where no coarser level has a solution to give");
  outcome.converged = row.result.converged;
  outcome.is_sound = row.result.converged || row.result.iterations() > 0;
  return outcome;
}

std::vector<Vector> MethodRunner::solve_loads(LinearSystem &system, Solver &solver, SolveRow &row)
{
  std::vector<Vector> solutions(system.n_loads());
  row.traffic_before = traffic_counts();
  for (std::size_t k = 0; k < solutions.size(); ++k)
  {
    system.select_load(k);
    begin_step(Stage::solve, "solving with " + row.method);
    const Stopwatch start;
    SolveResult result;
    if (first_iterate)
      solutions[k] = first_iterate(system);
    try
    {
      result = solver.solve(solutions[k]);
    }
    catch (const TooSlow &)
    {
      row.solve_seconds += study.communicator.max(start.seconds());
      throw;
    }
    row.traffic_after = traffic_counts();
    row.solve_seconds += study.communicator.max(start.seconds());
    if (result.is_indefinite && !result.converged && study.problem() == nullptr)
      throw NotPositiveDefinite("CG found a direction with no positive energy.");

    terminal.stages.enter(Stage::analysis);
    if (k + 1 == solutions.size())
      solver.release_vectors();
    row.add_load(std::move(result), summarize ? summarize(system, solutions[k]) : solver.summarize(solutions[k]));
  }
  system.select_load(0);
  return solutions;
}

void MethodRunner::measure_spectrum(Solver &solver, SolveRow &row)
{
  const bool is_stationary = parameters.solver.method == IterativeMethod::richardson;
  if (is_stationary && parameters.solver.step)
    solver.use_richardson(*parameters.solver.step);
  if (!parameters.needs_spectrum())
    return;
  begin_step(Stage::analysis, "spectrum of " + row.method);
  LanczosControl control;
  control.n_smallest = parameters.analysis.outliers + 1;
  control.observer = terminal.step_counter("Lanczos step");
  row.spectrum = solver.spectrum(control);
  if (is_stationary && !parameters.solver.step)
    solver.use_richardson(
        row.spectrum.smallest.empty() ? 0 : 2 / (row.spectrum.smallest.front() + row.spectrum.largest));
}

double MethodRunner::timed(const Stage stage, const std::string &what, const std::function<void()> &work)
{
  begin_step(stage, what);
  const Stopwatch start;
  work();
  return study.communicator.max(start.seconds());
}

void MethodRunner::begin_step(const Stage stage, const std::string &what)
{
  terminal.stages.enter(stage);
  terminal.begin_step(
      describe_step(study, refinements, cycle == 0 ? what : "cycle " + std::to_string(cycle) + ", " + what));
}
} // namespace strata
