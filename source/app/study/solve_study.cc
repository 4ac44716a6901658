// The studies `solve` and `transient`. It reads from top to bottom: for each mesh and each method it discretizes,
// sets up, solves, evaluates and reports.

#include "app/study/solve_study.h"

#include "app/study/adaptive_cycles.h"
#include "app/study/backends.h"
#include "app/study/method_runner.h"
#include "app/study/solution_output.h"
#include "app/study/transient_solve.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
class SolveStudy
{
public:
  SolveStudy(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
      : study(study),
        parameters(study.parameters),
        table(table),
        terminal(terminal),
        results(results),
        runner(study, terminal)
  {
  }

  bool run()
  {
    AdaptiveCycles cycles(study);
    for (const unsigned mesh : study.refinements())
    {
      runner.start_mesh(mesh, [&](const BackendKind &backend) { return backend.make(study, mesh); });
      while (refine(cycles, compare_methods()))
        ++runner.cycle;
    }
    return runner.all_converged;
  }

private:
  using Outcome = MethodRunner::Outcome;

  /// If the study is adaptive, returns the first solution that converged, or else the last.
  Vector compare_methods()
  {
    const std::vector<std::string> &names = parameters.solver.preconditioners;
    const unsigned refinements = runner.refinements;
    for (const std::string &name : names)
      if (const PreconditionerKind &method = *choose_method(study, name, refinements).method;
          method.may_reject_input)
        runner.try_set_up(method);

    SolutionOutput output(study, results);
    std::optional<Vector> kept;
    bool has_time_series = false;
    for (std::size_t i = 0; i < names.size(); ++i)
    {
      SolveRow row{names[i], Backend::automatic, refinements, runner.cycle, 0};
      if (parameters.study == StudyKind::transient)
        runner.solve_otherwise = [&, writes_solution = parameters.output.solution && !has_time_series](
                                     const PreconditionerKind &method, SolveRow &own)
        { return solve_in_time(study, method, writes_solution, runner, terminal, results, own); };
      Outcome outcome = runner.solve_by(choose_method(study, names[i], refinements), row);
      evaluate(outcome, row);
      report(row);

      runner.begin_step(Stage::output, "writing the solution");
      if (parameters.output.solution)
        return_free_memory();
      if (parameters.study == StudyKind::solve)
        output.offer(i, refinements, outcome, loads_to_write(runner.system_for(*outcome.method)));
      has_time_series = has_time_series || outcome.converged;
      results.amend_last_row(terminal.stages.take_unreported());
      if (parameters.adaptivity.cycles > 0 && !kept && (outcome.converged || i + 1 == names.size()))
        kept = std::move(outcome.solutions.front());
    }
    return std::move(kept).value_or(Vector());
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

  void measure(const Outcome &outcome, SolveRow &row)
  {
    const Discretization &discretization = outcome.input.discretization();
    const Space &space = discretization.space();
    row.total_source = discretization.total_source();
    if (row.total_source && study.is_singular())
      *row.total_source -= imbalance_of(space, discretization.rhs()).sum;
    if (study.problem()->dimension > 3)
      return;
    runner.begin_step(Stage::analysis, "measuring the solution");
    const std::unique_ptr<Gauge> gauge = discretization.make_gauge(study.probes());
    if (!row.figures)
      row.figures = gauge->measure(outcome.offset != 0 ? outcome.deviation : outcome.solutions.front(), nullptr,
                                   outcome.offset);
    row.parts = gauge->measure_parts(outcome.solutions.front());
  }

  void evaluate(const Outcome &outcome, SolveRow &row)
  {
    const LinearSystem &system = outcome.input.system;
    const Vector &x = outcome.solutions.front();
    const bool has_vanished = row.steps == 0 && row.summary.energy < 1e-300 && row.result.iterations() > 0 &&
                              system.space().largest(x) < 1e-100;
    if (row.result.converged && (has_vanished || !std::isfinite(row.summary.energy)))
      throw InputError(
          std::string("the data are so ") + (has_vanished ? "small" : "large") +
          " that the energy of the solution is outside the range of double precision. Use other units.");

    const Problem *problem = study.problem();
    if (problem != nullptr)
      measure(outcome, row);
    if (problem == nullptr || !problem->exact_solution)
      return;
    runner.begin_step(Stage::analysis, "computing the errors");
    row.errors = study.preconditioner_input(system).discretization().errors(x, *problem);
    if (row.result.converged)
      row.rates = error_rates({row.refinements, row.cycle, static_cast<double>(row.unknowns), *row.errors},
                              problem->dimension, earlier_errors[row.method]);
  }

  void report(SolveRow &row)
  {
    Record record = runner.close_row(row);
    add_sweep_rates(study, results.rows(), record);
    row.is_in_results ? results.complete_last_row(record) : results.add_row(record);
    terminal.print(table.row(record) + row.remarks());

    if (const double share = row.result.removed_imbalance; std::abs(share) >= 1e-10)
      runner.note((study.problem() != nullptr ? "with " + counted(row.refinements, "refinement") + ", " : "") +
                  "the sources and sinks miss their balance by " + to_text(100 * std::abs(share), 2) +
                  " % of their total, and this imbalance is removed by a uniform " +
                  (share > 0 ? "sink" : "source"));
    if (const auto doubt =
            row.figures && row.result.converged ? doubt_on_flows(*row.figures, *study.problem()) : std::nullopt)
      runner.note(*doubt);
    runner.print_notes(row, results);
  }

  /// Makes the mesh of the next adaptive cycle, and returns whether there is one.
  bool refine(AdaptiveCycles &cycles, const Vector &solution)
  {
    LinearSystem &system = runner.only_system();
    if (!cycles.goes_on(runner.cycle, system.space()))
      return false;
    runner.begin_step(Stage::analysis, "choosing the cells to refine");
    auto &discretization = dynamic_cast<AssembledDiscretization &>(system);
    if (!cycles.mark(discretization, solution))
    {
      terminal.print("Note: no cell is to be refined, or can be, so cycle " + std::to_string(runner.cycle) +
                     " is the last.");
      return false;
    }
    runner.change_system("refining and assembling", [&] { discretization.refine(); });
    return true;
  }

  const Case &study;
  const Parameters &parameters;
  const Table &table;
  Terminal &terminal;
  ResultFolder &results;
  MethodRunner runner;

  /// By method.
  std::map<std::string, std::vector<MeshErrors>> earlier_errors;
};
} // namespace

bool run_solve_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
{
  return SolveStudy(study, table, terminal, results).run();
}
} // namespace strata
