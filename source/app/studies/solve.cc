// The study `solve`. For each mesh and each method it discretizes, sets up, solves, measures and reports.

#include "app/solving/adaptive_cycles.h"
#include "app/solving/evaluation.h"
#include "app/solving/solution_output.h"
#include "stepping/nonlinear_solve.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// The rows of one of Mesh/Refinements, with those of its adaptive cycles.
class MeshComparison
{
public:
  MeshComparison(Bench &bench, const Table &table)
      : bench(bench),
        job(bench.job),
        parameters(job.parameters),
        table(table),
        systems(bench),
        cycles(bench, systems)
  {
  }

  void run()
  {
    do
      compare_methods();
    while (cycles.advance());
  }

private:
  using Outcome = SolutionOutput::Outcome;

  void compare_methods()
  {
    const std::vector<std::string> &names = parameters.solver.preconditioners;
    systems.try_doubtful_methods();
    SolutionOutput output(job, bench.results);
    for (std::size_t i = 0; i < names.size(); ++i)
    {
      const MethodChoice &choice = job.choice(names[i], bench.refinements);
      Row row = bench.open_row(names[i], choice);
      Attempts attempts(choice, parameters, row);
      std::optional<Outcome> outcome;
      do
      {
        outcome.reset();
        outcome.emplace(job.problem() != nullptr && job.problem()->is_nonlinear() ? iterate(attempts, row)
                                                                                  : solve(attempts, row));
      } while (attempts.tries_again(row));
      measure(*outcome, row);
      if (const Discretization *on_mesh = outcome->system->on_mesh)
        cycles.estimate(attempts.current(), *on_mesh, outcome->solutions.front(), row);
      report(row);

      bench.begin_step(Stage::output, "writing the solution");
      if (parameters.output.solution)
        return_free_memory();
      output.offer(i, bench.refinements, *outcome);
      bench.results.add_seconds(bench.terminal.stages.take_unreported());
    }
  }

  /// One set-up, and a solve for each load.
  Outcome solve(Attempts &attempts, Row &row)
  {
    bench.note(attempts.note());
    const MeshSystems::System &system = systems.system_for(attempts.current(), row);
    const LinearSystem &equations = *system.equations;
    SetUpMethod method = bench.set_up(equations, attempts, row);
    Outcome outcome{&system, method.input, attempts.current().method, {}};
    row.removed_imbalance = system.imbalance;
    offset = 0;
    bench.begin_counting();
    if (!method.solver)
    {
      row.add_load(row.result, equations.summarize(outcome.solutions.emplace_back(equations.space().zeros())));
      return outcome;
    }

    outcome.solutions.resize(system.loads != nullptr ? system.loads->size() : 1);
    std::optional<Vector> start;
    if (system.on_mesh != nullptr)
    {
      start = cycles.start_for(attempts.current(), *system.on_mesh, row);
      method.solver->stop_relative_to_start(cycles.may_stop_early(*system.on_mesh, row));
    }
    if (start)
      outcome.solutions.front().swap(*start);
    for (std::size_t k = 0; k < outcome.solutions.size(); ++k)
    {
      SolveResult result =
          bench.solve(method, system.loads != nullptr ? &(*system.loads)[k] : nullptr, outcome.solutions[k], row);
      if (attempts.has_given_up())
        return outcome;
      result.has_nested_start = result.has_nested_start || start;
      if (k + 1 == outcome.solutions.size())
        method.solver->release_vectors();
      row.add_load(std::move(result), method.solver->summarize(outcome.solutions[k]));
    }
    row.levels = method.count_levels();
    offset = method.solver->offset();
    deviation = method.solver->deviation();
    outcome.converged = row.result.converged;
    outcome.is_sound = row.result.converged || row.result.iterations() > 0;
    if (attempts.current().starts_nested && (parameters.adaptivity.cycles == 0 || bench.cycle > 0))
      note_missing_start(row.result);
    return outcome;
  }

  /// For data that depend on u.
  Outcome iterate(Attempts &attempts, Row &row)
  {
    bench.note(attempts.note());
    const MeshSystems::System &made = systems.system_for(attempts.current(), row);
    job.problem()->rewind();
    std::optional<SetUpMethod> method;
    std::optional<ChangingSystem> system;
    const std::optional<Vector> start = cycles.start_for(attempts.current(), *made.on_mesh, row);
    Vector x = start.value_or(Vector());
    SolveResult result;
    bench.time_solves("solving with " + row.method, row,
                      [&]
                      {
                        system.emplace(*made.on_mesh, *job.problem(), job.plan.probes,
                                       bench.source_of_solvers(*made.equations, attempts, row, method));
                        result = solve_stationary(*system, x, parameters.solver.tolerance, start.has_value());
                      });
    result.has_nested_start = start.has_value();
    bench.terminal.stages.enter(Stage::analysis);
    if (!attempts.has_given_up() && result.nonlinear_iterations > 0)
      attempts.keep_method();
    row.backend = attempts.current().backend->family;
    row.unknowns = system->space().n_unknowns();
    row.levels = method ? method->count_levels() : 0;
    row.nonlinear_iterations = result.nonlinear_iterations;
    row.total_source = system->total_source();
    figures = system->measure(x);
    row.add_load(std::move(result), system->finish(x));
    return {&made,
            method ? method->input : job.preconditioner_input(*made.equations),
            attempts.current().method,
            {std::move(x)},
            row.result.converged,
            row.result.converged};
  }

  void note_missing_start(const SolveResult &result)
  {
    if (parameters.solver.stops_at_discretization_error && !result.at_discretization_error)
      bench.note("Solver/Tolerance = discretization solves to 1e-8 or better where the coarser levels give no "
                 "estimate of the error");
    else if (parameters.solver.starts_nested && !result.has_nested_start)
      bench.note("a solve starts from zero where no coarser level has a solution to give");
  }

  void measure(const Outcome &outcome, Row &row)
  {
    const Vector &x = outcome.solutions.front();
    check_energy(row, outcome.input.system.space(), x);
    if (const double share = row.removed_imbalance.value_or(0); std::abs(share) >= 1e-10)
      bench.note((job.problem() != nullptr ? "with " + counted(row.refinements, "refinement") + ", " : "") +
                 "the sources and sinks miss their balance by " + to_text(100 * std::abs(share), 2) +
                 " % of their total, and this imbalance is removed by a uniform " +
                 (share > 0 ? "sink" : "source"));
    if (outcome.system->on_mesh != nullptr)
      evaluate(
          bench, *outcome.system->on_mesh, x,
          [&](Gauge &gauge)
          { return figures ? *figures : gauge.measure(offset != 0 ? deviation : x, nullptr, offset); },
          row);
    deviation = Vector();
  }

  void report(Row &row)
  {
    bench.close_row(row);
    bench.results.add_row(row);
    bench.terminal.print(table.row(row) + row.remarks());
    bench.print_notes(row);
  }

  Bench &bench;
  const Job &job;
  const Parameters &parameters;
  const Table &table;
  MeshSystems systems;
  AdaptiveCycles cycles;
  /// As the Solver has left them.
  double offset = 0;
  Vector deviation;
  /// Those of an iteration on u, which has loads of its own.
  std::optional<SolutionFigures> figures;
};

struct SolveStudy final : Study
{
  SolveStudy() : Study(StudyKind::solve, "compares the preconditioners", StudyDepth::answer) {}

  void check(const Input &input) const override
  {
    read_refinement_rule(input);
    const Parameters &parameters = input.request.parameters;
    const Problem *problem = input->problem();
    if (problem != nullptr && problem->is_nonlinear() && problem->is_singular())
      parameters.nonlinear_setting()->reject(
          "it uses u, but with no Dirichlet part, no film and no reaction, u is known only up to a constant.");
    if (problem != nullptr && problem->has_point_terms() && parameters.output.matrices)
      parameters.origin.matrices.reject("a source that uses u is no part of one linear system.");
  }

  void plan_output(const Job &job, OutputPlan &plan) const override
  {
    const Parameters &parameters = job.parameters;
    if (job.problem() != nullptr && parameters.output.solution)
      plan.n_solution_steps += job.refinements().size() * (parameters.adaptivity.cycles + 1);
    plan.has_matrices = plan.has_matrices || parameters.output.matrices;
    plan.has_solution_vectors = plan.has_solution_vectors || parameters.output.matrices ||
                                (parameters.output.solution && job.problem() == nullptr);
  }

  std::vector<Column> columns(const std::vector<const Job *> &jobs) const override { return solve_columns(jobs); }

  void run(const Job &job, const Outlets &outlets) const override
  {
    Bench bench(job, outlets);
    for (const unsigned refinements : job.refinements())
    {
      bench.refinements = refinements;
      MeshComparison(bench, outlets.table).run();
    }
  }
};
} // namespace

Studies solve_studies()
{
  return {std::make_shared<SolveStudy>()};
}
} // namespace strata
