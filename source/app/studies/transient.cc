// The study `transient`. For each mesh and each method it goes through the steps of solving/time_steps.h.

#include "app/formulas/formula.h"
#include "app/solving/evaluation.h"
#include "app/solving/mesh_systems.h"
#include "app/solving/solution_output.h"
#include "app/solving/time_steps.h"
#include "base/stopwatch.h"

#include <strata/base/text.h>

#include <utility>

namespace strata
{
namespace
{
/// All time steps with one method on one mesh. The row is in the results from the first step on.
class TimeRun
{
public:
  TimeRun(Bench &bench, MeshSystems &systems, Attempts &attempts, Row &row)
      : bench(bench),
        problem(*bench.job.problem()),
        systems(systems),
        attempts(attempts),
        row(row),
        steps(problem, bench.parameters, bench.job.plan.probes, [this] { return set_up(); })
  {
  }

  /// Until the first step has converged nothing is written, so `auto` may still change its mind.
  void take_first_step()
  {
    bench.note(attempts.note());
    advance();
  }

  void take_other_steps(const bool writes_solution)
  {
    const auto &time = bench.parameters.time;
    open_row(writes_solution);
    while (row.result.converged)
    {
      bench.terminal.stages.enter(Stage::output);
      bench.results.add_step({steps.time(), steps.iterations, *row.answer});
      if (writes_solution && (steps.n_done % time.output_every == 0 || steps.n_done == time.steps))
        write(steps.time(), steps.solution());
      if (steps.n_done == time.steps)
        break;
      advance();
    }
    bench.results.solutions().end_time_series();
  }

  void measure()
  {
    bench.terminal.stages.enter(Stage::analysis);
    row.energy = steps.energy();
    row.levels = method->count_levels();
    check_energy(row, system->equations->space(), steps.solution());
    evaluate(
        bench, *system->on_mesh, steps.solution(), [&](Gauge & /*gauge*/) { return steps.figures; }, row);
  }

private:
  std::pair<Discretization *, Solver *> set_up()
  {
    method.reset();
    if (problem.operator_depends_on_time())
      systems.forget();
    const Stopwatch start;
    system = &systems.system_for(attempts.current(), row);
    method.emplace(bench.set_up(*system->equations, attempts, row));
    if (!method->solver)
      throw RunError(row.result.cause + ". Try another of Solver/Preconditioners.");
    seconds_apart += start.seconds();
    bench.begin_counting();
    bench.begin_step(Stage::solve, "step " + std::to_string(steps.n_done + 1));
    return {system->on_mesh, &*method->solver};
  }

  void advance()
  {
    if (bench.terminal.wants_progress())
      bench.begin_step(Stage::solve, "step " + std::to_string(steps.n_done + 1) + " of " +
                                         std::to_string(bench.parameters.time.steps) +
                                         ", t = " + to_text(steps.time(), 4));
    bench.terminal.stages.enter(Stage::solve);
    const Stopwatch start;
    row.result = steps.advance();
    row.solve_seconds += bench.job.communicator.max(start.seconds() - std::exchange(seconds_apart, 0));
    bench.end_counting();
    if (!row.result.converged)
      row.result.cause = "in step " + std::to_string(steps.n_done) + ", " + row.result.cause;
    row.add_step({steps.time(), steps.iterations, to_answer(steps.figures, problem)});
  }

  void open_row(const bool writes_solution)
  {
    attempts.keep_method();
    bench.terminal.stages.enter(Stage::output);
    if (writes_solution)
      row.solution_file = bench.results.solutions().begin_time_series();
    Row unfinished = row;
    unfinished.result.converged = false;
    unfinished.result.cause = "the run has not reached Time/End";
    unfinished.total_iterations = unfinished.steps = 0;
    bench.results.add_row(unfinished);
    if (writes_solution)
      steps.show_start([&](const Vector &initial) { write(0, initial); });
  }

  void write(const double time, const Vector &x)
  {
    bench.results.solutions().set_time(time);
    // The report shows the end.
    const bool is_end = steps.n_done == bench.parameters.time.steps && time > 0;
    write_solution_files(bench.job, *system, x, {}, is_end ? &row : nullptr, bench.results);
  }

  Bench &bench;
  const Problem &problem;
  MeshSystems &systems;
  Attempts &attempts;
  Row &row;
  TimeSteps steps;
  const MadeSystem *system = nullptr;
  std::optional<SetUpMethod> method;
  /// Of the current step, for the set-up.
  double seconds_apart = 0;
};

/// Returns whether it has reached the end.
bool follow_in_time(Bench &bench, MeshSystems &systems, const std::string &name, const bool writes_solution,
                    const Table &table)
{
  const MethodChoice &choice = bench.job.choice(name, bench.refinements);
  Row row = bench.open_row(name, choice);
  Attempts attempts(choice, bench.parameters, row);
  std::optional<TimeRun> run;
  do
    run.emplace(bench, systems, attempts, row).take_first_step();
  while (attempts.tries_again(row));

  const bool has_started = row.result.converged;
  if (has_started)
    run->take_other_steps(writes_solution);
  run->measure();
  bench.close_row(row);
  has_started ? bench.results.complete_last_row(row) : bench.results.add_row(row);
  bench.terminal.print(table.row(row) + row.remarks());
  bench.print_notes(row);
  return row.result.converged;
}

struct TransientStudy final : Study
{
  TransientStudy()
      : Study(StudyKind::transient, "follows C du/dt - div(omega grad u) + c u = f in time", StudyDepth::answer,
              Features::heat_problems)
  {
  }

  void check_keys(const Parameters &parameters) const override
  {
    if (parameters.adaptivity.cycles > 0)
      parameters.origin.cycles.reject(
          "the study transient keeps its mesh. Use Mesh/Refinements, or Study = solve.");
    if (parameters.output.matrices)
      parameters.origin.matrices.reject(
          "the study transient has a system for each step, and writes none. Use Study = solve.");
  }

  std::vector<std::string> notes(const Input &input) const override
  {
    std::vector<std::string> all;
    if (read_constants(input.request.parameters.problem.constants).count("t") > 0)
      all.emplace_back("t is the constant of Problem/Constants, and not the time");
    if (input->problem()->operator_depends_on_time())
      all.emplace_back(
          "omega, c or alpha depends on the time, so each step needs a matrix and a set-up of its own");
    return all;
  }

  void plan_output(const Job &job, OutputPlan &plan) const override
  {
    // Unless a method fails in the course of time, and the next writes a series too.
    const auto &time = job.parameters.time;
    if (job.parameters.output.solution)
      plan.n_solution_steps += job.refinements().size() * (2 + (time.steps - 1) / time.output_every);
    plan.has_history = true;
  }

  std::vector<Column> columns(const std::vector<const Job *> &jobs) const override { return solve_columns(jobs); }

  void run(const Job &job, const Outlets &outlets) const override
  {
    Bench bench(job, outlets);
    for (const unsigned refinements : job.refinements())
    {
      bench.refinements = refinements;
      MeshSystems systems(bench);
      systems.try_doubtful_methods();
      bool is_series_due = job.parameters.output.solution;
      for (const std::string &name : job.parameters.solver.preconditioners)
        is_series_due = !follow_in_time(bench, systems, name, is_series_due, outlets.table) && is_series_due;
    }
  }
};
} // namespace

Studies transient_studies()
{
  return {std::make_shared<TransientStudy>()};
}
} // namespace strata
