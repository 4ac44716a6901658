// The study `transient`. For each mesh and each method it goes through the steps of stepping/time_steps.h.

#include "app/formulas/formula.h"
#include "app/solving/evaluation.h"
#include "app/solving/mesh_systems.h"
#include "app/solving/solution_output.h"
#include "stepping/time_steps.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// All time steps with one method on one mesh. The row is in the results from the first step on.
class TimeRun
{
public:
  TimeRun(Bench &bench, const MadeSystem &made, Attempts &attempts, Row &row)
      : bench(bench),
        problem(*bench.job.problem()),
        made(made),
        attempts(attempts),
        row(row),
        system(*made.on_mesh, problem, bench.job.plan.probes,
               bench.source_of_solvers(*made.equations, attempts, row, method)),
        steps(system, bench.parameters.time, bench.parameters.solver.tolerance,
              [this](const double time) { show_progress(time); })
  {
    row.backend = attempts.current().backend->family;
    row.unknowns = system.space().n_unknowns();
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
      bench.results.add_step(*latest);
      if (writes_solution && (steps.n_done % time.output_every == 0 || steps.n_done == time.steps))
        write(latest->time, steps.solution());
      if (steps.n_done == time.steps)
        break;
      advance();
    }
    bench.results.solutions().end_time_series();
  }

  void measure()
  {
    bench.terminal.stages.enter(Stage::analysis);
    row.levels = method ? method->count_levels() : 0;
    if (!steps.at_start)
      return;
    const Vector &x = steps.solution();
    row.maximum = steps.figures.maximum;
    row.total_source = steps.levels.latest().source;
    row.energy = std::max(system.finish(x).energy, 0.0);
    check_energy(row, system.space(), x);
    evaluate(
        bench, *made.on_mesh, x, [&](Gauge & /*gauge*/) { return steps.figures; }, row);
  }

private:
  std::string describe(const double time) const
  {
    return "step " + std::to_string(steps.n_done) + " of " + std::to_string(bench.parameters.time.steps) +
           ", t = " + to_text(time, 4);
  }

  void show_progress(const double time)
  {
    if (bench.terminal.wants_progress())
      bench.begin_step(Stage::solve, describe(time));
  }

  void advance()
  {
    const TimeLevels &levels = steps.levels;
    const std::uint64_t iterations_before = levels.iterations;
    bench.time_solves(describe(levels.latest().time), row, [&] { row.result = steps.advance(); });
    if (steps.at_start && !row.initial_state)
      row.initial_state = to_answer(*steps.at_start, problem);
    if (!attempts.has_given_up() && row.result.nonlinear_iterations > 0)
      attempts.keep_method();
    if (!row.result.converged)
      return;
    latest = {levels.latest().time,
              levels.iterations - iterations_before,
              to_answer(steps.figures, problem),
              {levels.n_steps, levels.latest().supplied, levels.heat_stored()},
              problem.is_nonlinear() ? std::optional(levels.nonlinear_iterations) : std::nullopt};
    row.add_step(*latest);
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
    write_solution_files(bench.job, made, x, {}, is_end ? &row : nullptr, bench.results);
  }

  Bench &bench;
  const Problem &problem;
  const MadeSystem &made;
  Attempts &attempts;
  Row &row;
  std::optional<SetUpMethod> method;
  ChangingSystem system;
  TimeSteps steps;
  std::optional<TimeStep> latest;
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
  {
    const MadeSystem &made = systems.system_for(attempts.current(), row);
    bench.job.problem()->rewind();
    run.emplace(bench, made, attempts, row).take_first_step();
  } while (attempts.tries_again(row));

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

  void check(const Input &input) const override { check_tables_cover_the_time(*input->problem()); }

  std::vector<std::string> notes(const Input &input) const override
  {
    std::vector<std::string> all;
    if (names_of(input.request.parameters.problem).constants.count("t") > 0)
      all.emplace_back("t is the constant of Problem/Constants, and not the time");
    if (input->problem()->operator_depends_on_time())
      all.emplace_back("omega, c or alpha depends on the time, so each step needs a matrix of its own");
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
