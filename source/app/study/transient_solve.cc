#include "app/study/transient_solve.h"

#include "app/study/time_steps.h"

#include <strata/base/text.h>

#include <utility>

namespace strata
{
namespace
{
class TransientSolve
{
public:
  TransientSolve(const Case &study, const PreconditionerKind &method, MethodRunner &runner, ResultFolder &results,
                 SolveRow &row)
      : study(study),
        problem(*study.problem()),
        method(method),
        runner(runner),
        results(results),
        row(row),
        steps(problem, study.parameters, study.probes(), [this]() -> Solver & { return set_up(); })
  {
  }

  MethodRunner::Outcome run(const bool writes_solution, Terminal &terminal)
  {
    const auto &time = study.parameters.time;
    do
    {
      if (terminal.wants_progress() || steps.n_done == 0)
        runner.begin_step(Stage::solve, "step " + std::to_string(steps.n_done + 1) + " of " +
                                            std::to_string(time.steps) + ", t = " + to_text(steps.time(), 4));
      terminal.stages.enter(Stage::solve);
      advance();
      // Until then `auto` may still change its mind, and nothing has been written.
      if (!row.result.converged && steps.n_done == 1)
        break;
      terminal.stages.enter(Stage::output);
      if (steps.n_done == 1)
        open_row(writes_solution);
      if (row.result.converged)
        results.add_step(step_record());
      if (writes_solution && row.result.converged &&
          (steps.n_done % time.output_every == 0 || steps.n_done == time.steps))
        write(steps.time(), steps.solution());
    } while (row.result.converged && steps.n_done < time.steps);
    results.solutions().end_time_series();

    terminal.stages.enter(Stage::analysis);
    row.summary = steps.summarize();
    MethodRunner::count_levels(*prepared->solver, row);
    MethodRunner::Outcome outcome = prepared->outcome;
    outcome.solutions = {steps.solution()};
    outcome.converged = row.result.converged;
    return outcome;
  }

private:
  Solver &set_up()
  {
    prepared.reset();
    if (problem.operator_depends_on_time())
      runner.forget_systems();
    const Stopwatch start;
    prepared.emplace(runner.prepare(method, row,
                                    [&](LinearSystem &made) -> const LinearSystem &
                                    { return steps.system_for(dynamic_cast<Discretization &>(made)); }));
    if (!prepared->solver)
      throw RunError(row.result.cause + ". Try another of Solver/Preconditioners.");
    seconds_apart += start.seconds();
    runner.begin_step(Stage::solve, "step " + std::to_string(steps.n_done + 1));
    return *prepared->solver;
  }

  void advance()
  {
    const Stopwatch start;
    SolveResult result = steps.advance();
    row.solve_seconds += study.communicator.max(start.seconds() - std::exchange(seconds_apart, 0));
    row.traffic_after = traffic_counts();
    if (!result.converged)
      result.cause = "in step " + std::to_string(steps.n_done) + ", " + result.cause;
    row.add_step(std::move(result), steps.iterations, steps.time());
    row.figures = steps.figures;
    row.summary.maximum = steps.figures.maximum;
  }

  void open_row(const bool writes_solution)
  {
    runner.keep_method();
    row.is_in_results = true;
    if (writes_solution)
      row.solution_file = results.solutions().begin_time_series();
    Record record = row.to_record(study);
    record.erase("energy");
    record.erase("levels");
    record.update({{"converged", false}, {"cause", "the run has not reached Time/End"}});
    results.add_row(std::move(record));
    if (writes_solution)
      steps.show_start([&](const Vector &initial) { write(0, initial); });
  }

  Record step_record() const
  {
    Record step{{"time", steps.time()}, {"iterations", steps.iterations}, {"solution_max", steps.figures.maximum}};
    step.update(figure_fields(steps.figures, problem));
    return step;
  }

  void write(const double time, const Vector &x)
  {
    results.solutions().set_time(time);
    // The report shows the end.
    std::optional<Record> fields;
    if (steps.n_done == study.parameters.time.steps && time > 0)
      (fields = describe_run(study, row.refinements, row.backend, row.unknowns))->emplace("time", time);
    write_solution_files(study, prepared->outcome.input, x, {}, fields, results);
  }

  const Case &study;
  const Problem &problem;
  const PreconditionerKind &method;
  MethodRunner &runner;
  ResultFolder &results;
  SolveRow &row;
  TimeSteps steps;
  std::optional<MethodRunner::Prepared> prepared;
  /// Of the current step, for the set-up.
  double seconds_apart = 0;
};
} // namespace

MethodRunner::Outcome solve_in_time(const Case &study, const PreconditionerKind &method,
                                    const bool writes_solution, MethodRunner &runner, Terminal &terminal,
                                    ResultFolder &results, SolveRow &row)
{
  return TransientSolve(study, method, runner, results, row).run(writes_solution, terminal);
}
} // namespace strata
