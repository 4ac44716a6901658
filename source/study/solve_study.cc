// The study `solve`. It reads from top to bottom: for each mesh and each method it discretizes, sets up, solves,
// evaluates and reports.

#include <strata/study/solve_study.h>

#include "study/solve_row.h"

#include <strata/base/text.h>
#include <strata/study/adaptive_cycles.h>
#include <strata/study/solution_output.h>

namespace strata
{
namespace
{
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

  /// If the study is adaptive, returns the first solution that converged, or else the last.
  Vector compare_methods()
  {
    const std::vector<std::string> &names = parameters.solver.preconditioners;
    for (const std::string &name : names)
      if (const PreconditionerKind &method = preconditioner_kind(name); method.may_reject_input)
        set_up(method, *discretize(method).equations);

    SolutionOutput output(study, results);
    std::optional<Vector> kept;
    for (std::size_t i = 0; i < names.size(); ++i)
    {
      const PreconditionerKind &method = preconditioner_kind(names[i]);
      const System &system = discretize(method);
      SolveRow row{method.name, study.backend_for(method), refinements, cycle,
                   system.equations->space().n_unknowns()};
      row.discretization_seconds = system.seconds + (needs_matrix(method) ? system.storing_seconds : 0);

      IterationResult outcome;
      outcome.solution = solve(method, *system.equations, row);
      row.result.removed_imbalance = system.imbalance;
      evaluate(*system.equations, outcome.solution, row);
      report(row);

      begin_step("writing the solution");
      outcome.converged = row.result.converged;
      outcome.residual_history = row.result.residual_history;
      output.offer(i, refinements, *system.equations, outcome);
      if (parameters.adaptivity.cycles > 0 && !kept && (outcome.converged || i + 1 == names.size()))
        kept = std::move(outcome.solution);
    }
    return std::move(kept).value_or(Vector());
  }

  /// Makes the mesh, numbers the unknowns and assembles, when a method first needs its backend.
  const System &discretize(const PreconditionerKind &method)
  {
    const Backend backend = study.backend_for(method);
    System &system = systems[backend];
    if (!system.equations)
    {
      system.seconds = timed("discretizing on the " + name_of(backend) + " backend",
                             [&] { system.equations = study.make_system(refinements, backend); });
      check_solvable(system);
    }
    if (needs_matrix(method))
      system.storing_seconds += timed("storing the matrix", [&] { system.equations->sparse_matrix(); });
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
  std::optional<Solver> set_up(const PreconditionerKind &method, const LinearSystem &system)
  {
    const IterationControl control{parameters.solver.tolerance, parameters.solver.maximum_iterations,
                                   [this](const unsigned iteration, const double residual)
                                   {
                                     if (terminal.wants_progress())
                                       terminal.show_progress("iteration " + std::to_string(iteration) +
                                                              ", residual " + to_text(residual, 2));
                                   }};
    try
    {
      return Solver(system,
                    system.space().n_unknowns() > 0
                        ? method.make(study.preconditioner_input(system))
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

  Vector solve(const PreconditionerKind &method, const LinearSystem &system, SolveRow &row)
  {
    std::optional<Solver> solver;
    row.setup_seconds = timed("setting up " + method.name, [&] { solver = set_up(method, system); });
    row.traffic_before = row.traffic_after = traffic_counts();
    if (!solver)
    {
      row.result.cause = "the coefficients differ so widely that rounding makes a coarse matrix indefinite";
      row.summary = system.summarize(system.space().zeros());
      return system.space().zeros();
    }
    measure_spectrum(*solver, row);

    Vector x;
    row.solve_seconds = timed("solving with " + method.name,
                              [&]
                              {
                                row.traffic_before = traffic_counts();
                                row.result = solver->solve(x);
                                row.traffic_after = traffic_counts();
                              });
    if (row.result.is_indefinite && !row.result.converged && study.problem() == nullptr)
      throw NotPositiveDefinite("CG found a direction with no positive energy.");

    solver->release_vectors();
    row.summary = solver->summarize(x);
    row.levels = row.unknowns == 0 ? 0 : solver->preconditioner().n_levels();
    row.operator_complexity = solver->preconditioner().operator_complexity();
    row.level_nodes = solver->preconditioner().n_level_nodes();
    return x;
  }

  /// If it is asked for, or Richardson's iteration needs it for its step.
  void measure_spectrum(Solver &solver, SolveRow &row)
  {
    const bool is_richardson = parameters.solver.method == IterativeMethod::richardson;
    if (!parameters.analysis.spectrum && parameters.analysis.outliers == 0 && !is_richardson)
      return;
    begin_step("spectrum of " + row.method);
    LanczosControl control;
    control.n_smallest = parameters.analysis.outliers + 1;
    control.observer = terminal.step_counter("Lanczos step");
    row.spectrum = solver.spectrum(control);
    if (is_richardson)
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
    begin_step("computing the errors");
    row.errors = study.preconditioner_input(system).discretization().errors(x, *problem);
    if (row.result.converged)
      row.rates = error_rates({refinements, cycle, static_cast<double>(row.unknowns), *row.errors},
                              problem->scope.dimension, earlier_errors[row.method]);
  }

  void report(const SolveRow &row)
  {
    all_converged = all_converged && row.result.converged && !row.has_spectrum_failed();
    const Record record = row.to_record(study);
    results.add_row(record);
    terminal.print(table.row(record) + row.remarks());

    const double share = row.result.removed_imbalance;
    const std::string note =
        (study.problem() != nullptr ? "with " + counted(refinements, "refinement") + ", " : "") +
        "the sources and sinks miss their balance by " + to_text(100 * std::abs(share), 2) +
        " % of their total, and this imbalance is removed by a uniform " + (share > 0 ? "sink" : "source");
    if (std::abs(share) >= 1e-10 && results.add_note(note))
      terminal.print("Note: " + note + ".");
  }

  /// Makes the mesh of the next adaptive cycle, and returns whether there is one.
  bool refine(AdaptiveCycles &cycles, const Vector &solution)
  {
    System &system = systems.begin()->second;
    if (!cycles.goes_on(cycle, system.equations->space()))
      return false;
    begin_step("choosing the cells to refine");
    auto &discretization = dynamic_cast<ElementDiscretization &>(*system.equations);
    if (!cycles.mark(discretization, solution))
    {
      terminal.print("Note: no cell is to be refined, or can be, so cycle " + std::to_string(cycle) +
                     " is the last.");
      return false;
    }
    system.seconds = timed("refining and assembling", [&] { discretization.refine(); });
    check_solvable(system);
    return true;
  }

  static bool needs_matrix(const PreconditionerKind &method)
  {
    return has_all(method.needs, Needs::sparse_matrix);
  }

  /// Shows a stage in the line of progress, and returns its time on the slowest rank.
  double timed(const std::string &what, const std::function<void()> &stage)
  {
    begin_step(what);
    const Stopwatch start;
    stage();
    return study.communicator.max(start.seconds());
  }

  void begin_step(const std::string &what)
  {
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
  std::map<Backend, System> systems;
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
