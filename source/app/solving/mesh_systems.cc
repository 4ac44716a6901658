#include "app/solving/mesh_systems.h"

namespace strata
{
MeshSystems::System &MeshSystems::system_for(const Assignment &assignment, Row &row)
{
  System &system = systems[assignment.backend];
  if (!system.equations)
  {
    if (const Problem *problem = bench.job.problem())
      problem->rewind();
    system.seconds = bench.discretize(
        *assignment.backend,
        [&] { static_cast<MadeSystem &>(system) = assignment.backend->make(bench.job.input, bench.refinements); });
    check_solvable(system);
    for (const std::string &text : system.equations->facts.notes)
      bench.note(text);
  }
  const bool needs_matrix = has_all(assignment.method->needs, Needs::sparse_matrix);
  if (needs_matrix && system.storing_seconds == 0)
    system.storing_seconds =
        bench.timed(Stage::discretization, "storing the matrix", [&] { system.equations->sparse_matrix(); });
  row.discretization_seconds += system.seconds + (needs_matrix ? system.storing_seconds : 0);
  return system;
}

void MeshSystems::try_doubtful_methods()
{
  for (const std::string &name : bench.parameters.solver.preconditioners)
    if (const Assignment &assignment = bench.job.choice(name, bench.refinements).first;
        assignment.method->may_reject_input)
    {
      Row unused;
      const LinearSystem &system = *system_for(assignment, unused).equations;
      if (system.space().n_unknowns() > 0)
        bench.timed(Stage::setup, "trying " + name,
                    [&] {
                      bench.unless_indefinite(
                          [&] { assignment.method->make(bench.job.preconditioner_input(system)); });
                    });
    }
}

void MeshSystems::refine()
{
  System &system = systems.begin()->second;
  system.seconds =
      bench.timed(Stage::discretization, "refining and assembling", [&] { system.triangulated->refine(); });
  check_solvable(system);
}

void MeshSystems::check_solvable(System &system) const
{
  const Job &job = bench.job;
  const LinearSystem &equations = *system.equations;
  if (job.problem() != nullptr)
    check_reaction_holds(equations, *job.problem());
  if (!equations.facts.has_constants_in_kernel)
    return;
  const SourceBalance loads = imbalance_of(equations.space(), equations.rhs());
  system.imbalance =
      job.plan.sources ? job.plan.sources->judge(loads.sum, loads.size, *job.problem()) : loads.share();
}
} // namespace strata
