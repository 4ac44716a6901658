// The study `solve`. It reads from top to bottom: for each mesh and each method it discretizes, sets up, solves,
// evaluates and reports.

#include <strata/study/solve_study.h>

#include "study/backends.h"
#include "study/method_choice.h"
#include "study/solve_row.h"

#include <strata/base/text.h>
#include <strata/study/adaptive_cycles.h>
#include <strata/study/solution_output.h>

#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace strata
{
namespace
{
/// The allocator keeps what a stage has freed, though the next may need blocks of other sizes.
void return_free_memory()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

class SolveStudy
{
public:
  SolveStudy(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
      : study(study), parameters(study.parameters), table(table), terminal(terminal), results(results)
  {
  }

  bool run()
  {
    AdaptiveCycles cycles(study);
    for (const unsigned mesh : study.refinements())
    {
      refinements = mesh;
      systems.clear();
      for (cycle = 0; refine(cycles, compare_methods());)
        ++cycle;
    }
    return all_converged;
  }

private:
  /// The equations of one mesh, which all methods on a backend share.
  struct System
  {
    std::unique_ptr<LinearSystem> equations;
    /// Of the loads of a singular system, as a share of their absolute values. It is taken off them.
    double imbalance = 0;
    /// The second is for a sparse matrix that only some methods need.
    double seconds = 0, storing_seconds = 0;
  };

  using Outcome = SolutionOutput::Outcome;

  /// Ends the solve of a method that `auto` gives up. The residuals are the same on all ranks, so all throw it.
  struct TooSlow : std::exception
  {
  };

  /// If the study is adaptive, returns the first solution that converged, or else the last.
  Vector compare_methods()
  {
    const std::vector<std::string> &names = parameters.solver.preconditioners;
    for (const std::string &name : names)
      if (const PreconditionerKind &method = *choose_method(study, name, refinements).method;
          method.may_reject_input)
      {
        const PreconditionerInput input = study.preconditioner_input(*discretize(method).equations);
        timed(Stage::setup, "trying " + name, [&] { set_up(method, input); });
      }

    SolutionOutput output(study, results);
    std::optional<Vector> kept;
    for (std::size_t i = 0; i < names.size(); ++i)
    {
      SolveRow row{names[i], Backend::automatic, refinements, cycle, 0};
      Outcome outcome = solve_by(choose_method(study, names[i], refinements), row);
      evaluate(outcome.input.system, outcome.solutions.front(), row);
      report(row);

      begin_step(Stage::output, "writing the solution");
      if (parameters.output.solution)
        return_free_memory();
      output.offer(i, refinements, outcome, loads_to_write(*discretize(*outcome.method).equations));
      results.amend_last_row(terminal.stages.take_unreported());
      if (parameters.adaptivity.cycles > 0 && !kept && (outcome.converged || i + 1 == names.size()))
        kept = std::move(outcome.solutions.front());
    }
    return std::move(kept).value_or(Vector());
  }

  /// With the method that was named or chosen, and with the reserve if that is too slow or fails.
  Outcome solve_by(const MethodChoice &choice, SolveRow &row)
  {
    if (!choice.reason.empty())
      note("auto takes " + choice.method->name + ", since " + choice.reason);
    if (choice.reserve == nullptr)
      return solve(*choice.method, row);

    watch.emplace(choice.most_iterations, parameters.solver.tolerance);
    n_watched = 0;
    try
    {
      Outcome outcome = solve(*choice.method, row);
      watch.reset();
      if (outcome.converged || n_watched >= parameters.solver.maximum_iterations)
        return outcome;
    }
    catch (const TooSlow &)
    {
      watch.reset();
    }
    note("auto changes to " + choice.reserve->name + " where " + choice.method->name +
         " converges slowly or not at all");
    SolveRow second{row.method, row.backend, refinements, cycle, row.unknowns};
    second.abandoned_iterations = n_watched;
    if (&study.backend_kind_for(*choice.method) != &study.backend_kind_for(*choice.reserve))
      second.discretization_seconds = row.discretization_seconds;
    second.setup_seconds = row.setup_seconds;
    second.solve_seconds = row.solve_seconds;
    return solve(*choice.reserve, row = second);
  }

  /// Makes the mesh, numbers the unknowns and assembles, when a method first needs its backend.
  const System &discretize(const PreconditionerKind &method)
  {
    const BackendKind &backend = study.backend_kind_for(method);
    System &system = systems[&backend];
    if (!system.equations)
    {
      system.seconds = timed(Stage::discretization, "discretizing on the " + backend.name + " backend",
                             [&]
                             {
                               return_free_memory();
                               system.equations = backend.make(study, refinements);
                               return_free_memory();
                             });
      check_solvable(system);
    }
    if (needs_matrix(method) && system.storing_seconds == 0)
      system.storing_seconds =
          timed(Stage::discretization, "storing the matrix", [&] { system.equations->sparse_matrix(); });
    return system;
  }

  void check_solvable(System &system) const
  {
    if (study.problem() != nullptr)
      check_reaction_holds(*system.equations, *study.problem());
    if (study.is_singular())
      system.imbalance = study.imbalance(imbalance_of(system.equations->space(), system.equations->rhs()));
  }

  /// Nothing if rounding has made a level of a mesh's matrix indefinite. Another method may still work then.
  std::optional<Solver> set_up(const PreconditionerKind &method, const PreconditionerInput &input)
  {
    const IterationControl control{parameters.solver.tolerance, parameters.solver.maximum_iterations,
                                   [this](const unsigned iteration, const double residual)
                                   { observe(iteration, residual); }};
    const LinearSystem &system = input.system;
    try
    {
      return Solver(system,
                    system.space().n_unknowns() > 0
                        ? method.make(input)
                        : std::make_unique<DiagonalPreconditioner>(system.space().zeros()),
                    control, study.is_singular());
    }
    catch (const NotPositiveDefinite &)
    {
      if (study.problem() == nullptr)
        throw;
      return std::nullopt;
    }
  }

  void observe(const unsigned iteration, const double residual)
  {
    if (terminal.wants_progress())
      terminal.show_progress("iteration " + std::to_string(iteration) + ", residual " + to_text(residual, 2));
    n_watched = iteration;
    if (watch && watch->is_too_slow(iteration, residual))
      throw TooSlow();
  }

  /// One set-up, and a solve for each load. It adds to the times of the row.
  Outcome solve(const PreconditionerKind &method, SolveRow &row)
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
        timed(Stage::setup, "setting up " + method.name, [&] { solver = set_up(method, outcome.input); });
    row.traffic_before = row.traffic_after = traffic_counts();
    if (solver)
    {
      measure_spectrum(*solver, row);
      outcome.solutions = solve_loads(system, *solver, row);
      row.levels = row.unknowns == 0 ? 0 : solver->preconditioner().n_levels();
      row.operator_complexity = solver->preconditioner().operator_complexity();
      row.level_nodes = solver->preconditioner().n_level_nodes();
    }
    else
    {
      row.result.cause = "the coefficients differ so widely that rounding makes a coarse matrix indefinite";
      outcome.solutions = {system.space().zeros()};
      row.summary = system.summarize(outcome.solutions.front());
    }
    row.result.removed_imbalance = made.imbalance;
    outcome.converged = row.result.converged;
    outcome.is_sound = row.result.converged || row.result.iterations() > 0;
    return outcome;
  }

  std::vector<Vector> solve_loads(LinearSystem &system, Solver &solver, SolveRow &row)
  {
    std::vector<Vector> solutions(system.n_loads());
    row.traffic_before = traffic_counts();
    for (std::size_t k = 0; k < solutions.size(); ++k)
    {
      system.select_load(k);
      begin_step(Stage::solve, "solving with " + row.method);
      const Stopwatch start;
      SolveResult result;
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
      row.add_load(std::move(result), solver.summarize(solutions[k]));
    }
    system.select_load(0);
    return solutions;
  }

  std::vector<Vector> loads_to_write(LinearSystem &system) const
  {
    std::vector<Vector> loads(parameters.output.matrices ? system.n_loads() : 0);
    for (std::size_t k = loads.size(); k-- > 0;)
    {
      system.select_load(k);
      loads[k] = system.rhs();
    }
    return loads;
  }

  void measure_spectrum(Solver &solver, SolveRow &row)
  {
    if (!parameters.needs_spectrum())
      return;
    begin_step(Stage::analysis, "spectrum of " + row.method);
    LanczosControl control;
    control.n_smallest = parameters.analysis.outliers + 1;
    control.observer = terminal.step_counter("Lanczos step");
    row.spectrum = solver.spectrum(control);
    if (parameters.solver.method == IterativeMethod::richardson)
      solver.use_richardson(
          row.spectrum.smallest.empty() ? 0 : 2 / (row.spectrum.smallest.front() + row.spectrum.largest));
  }

  void evaluate(const LinearSystem &system, const Vector &x, SolveRow &row)
  {
    const bool has_vanished =
        row.summary.energy < 1e-300 && row.result.iterations() > 0 && system.space().largest(x) < 1e-100;
    if (row.result.converged && (has_vanished || !std::isfinite(row.summary.energy)))
      throw InputError(
          std::string("the data are so ") + (has_vanished ? "small" : "large") +
          " that the energy of the solution is outside the range of double precision. Use other units.");

    const Problem *problem = study.problem();
    if (problem == nullptr || !problem->exact_solution)
      return;
    begin_step(Stage::analysis, "computing the errors");
    row.errors = study.preconditioner_input(system).discretization().errors(x, *problem);
    if (row.result.converged)
      row.rates = error_rates({refinements, cycle, static_cast<double>(row.unknowns), *row.errors},
                              problem->scope.dimension, earlier_errors[row.method]);
  }

  void report(SolveRow &row)
  {
    terminal.stages.enter(Stage::output);
    row.other_seconds = terminal.stages.take_unreported();
    all_converged = all_converged && row.result.converged && !row.has_spectrum_failed();
    const Record record = row.to_record(study);
    results.add_row(record);
    terminal.print(table.row(record) + row.remarks());

    if (const double share = row.result.removed_imbalance; std::abs(share) >= 1e-10)
      note((study.problem() != nullptr ? "with " + counted(refinements, "refinement") + ", " : "") +
           "the sources and sinks miss their balance by " + to_text(100 * std::abs(share), 2) +
           " % of their total, and this imbalance is removed by a uniform " + (share > 0 ? "sink" : "source"));
    for (const std::string &text : std::exchange(notes, {}))
      if (results.add_note(text))
        terminal.print("Note: " + text + ".");
    if (const std::string hint = hint_for(row.method, row.result.iterations(), study);
        !hint.empty() && hinted.insert(row.method).second)
      terminal.print(hint);
  }

  /// It follows the next row.
  void note(std::string text) { notes.push_back(std::move(text)); }

  /// Makes the mesh of the next adaptive cycle, and returns whether there is one.
  bool refine(AdaptiveCycles &cycles, const Vector &solution)
  {
    System &system = systems.begin()->second;
    if (!cycles.goes_on(cycle, system.equations->space()))
      return false;
    begin_step(Stage::analysis, "choosing the cells to refine");
    auto &discretization = dynamic_cast<ElementDiscretization &>(*system.equations);
    if (!cycles.mark(discretization, solution))
    {
      terminal.print("Note: no cell is to be refined, or can be, so cycle " + std::to_string(cycle) +
                     " is the last.");
      return false;
    }
    system.seconds = timed(Stage::discretization, "refining and assembling", [&] { discretization.refine(); });
    check_solvable(system);
    return true;
  }

  static bool needs_matrix(const PreconditionerKind &method)
  {
    return has_all(method.needs, Needs::sparse_matrix);
  }

  /// Shows a stage in the line of progress, and returns its time on the slowest rank.
  double timed(const Stage stage, const std::string &what, const std::function<void()> &work)
  {
    begin_step(stage, what);
    const Stopwatch start;
    work();
    return study.communicator.max(start.seconds());
  }

  void begin_step(const Stage stage, const std::string &what)
  {
    terminal.stages.enter(stage);
    terminal.begin_step(
        describe_step(study, refinements, cycle == 0 ? what : "cycle " + std::to_string(cycle) + ", " + what));
  }

  const Case &study;
  const Parameters &parameters;
  const Table &table;
  Terminal &terminal;
  ResultFolder &results;

  unsigned refinements = 0;
  unsigned cycle = 0;
  std::map<const BackendKind *, System> systems;
  /// While `auto` has a reserve, and the iterations that the latest solve has come to.
  std::optional<ConvergenceWatch> watch;
  unsigned n_watched = 0;
  std::vector<std::string> notes;
  std::set<std::string> hinted;
  /// By method.
  std::map<std::string, std::vector<MeshErrors>> earlier_errors;
  bool all_converged = true;
};
} // namespace

bool run_solve_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
{
  return SolveStudy(study, table, terminal, results).run();
}
} // namespace strata
