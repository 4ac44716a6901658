#include <strata/study/solution_output.h>

#include <strata/algebra/matrix_market.h>
#include <strata/discretization/singular_problem.h>
#include <strata/study/aggregation_methods.h>

#include <algorithm>

namespace strata
{
void SolutionOutput::offer(const std::size_t row, const unsigned refinements, const LinearSystem &system,
                           const IterationResult &result)
{
  const std::vector<std::string> &names = study.parameters.solver.preconditioners;
  const auto aggregates = [](const std::string &name)
  { return preconditioner_kind(name).needs == Needs::aggregation; };
  const PreconditionerKind &kind = preconditioner_kind(names[row]);
  const PreconditionerInput input = study.preconditioner_input(system);
  const bool is_last = row + 1 == names.size();
  const bool shows_aggregates =
      input.problem != nullptr && aggregates(kind.name) && system.space().n_unknowns() > 0;
  const bool waits_for_aggregates =
      input.problem != nullptr && !shows_aggregates &&
      std::any_of(names.begin() + static_cast<std::ptrdiff_t>(row), names.end(), aggregates);

  const bool shows_solution = is_due && (is_last || (result.converged && !waits_for_aggregates));
  const bool exports = study.parameters.output.matrices && is_last && refinements == study.refinements().back();
  is_due = is_due && !shows_solution;

  if (shows_solution && input.problem != nullptr)
    results.solutions().add_step(input.discretization(), &result.solution, input.problem->coefficients,
                                 shows_aggregates
                                     ? aggregation_fields(aggregate_for(kind, input), input.assembled())
                                     : std::vector<PointField>());
  if (input.problem == nullptr ? shows_solution : exports)
    write_matrix_market(results.path() / "solution.mtx", system.sparse_matrix()->space(), result.solution);
  if (exports)
    write_matrices(kind, system);
}

void SolutionOutput::write_matrices(const PreconditionerKind &kind, const LinearSystem &system) const
{
  write_matrix_market(results.path() / "matrix.mtx", *system.sparse_matrix());
  write_matrix_market(results.path() / "rhs.mtx", system.sparse_matrix()->space(),
                      study.is_singular() ? ConstantKernel(system).balanced(system.rhs()) : system.rhs());

  const PreconditionerInput input = study.preconditioner_input(system);
  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  if (kind.needs == Needs::aggregation && system.space().n_unknowns() > 0)
    levels = aggregate_for(kind, input).levels;
  else if (input.problem != nullptr)
    levels =
        input.assembled().make_levels(input.assembled().make_level_meshes(study.parameters.solver.coarsest_level));
  // Those of an earlier study would pass for further levels of this one.
  constexpr std::size_t most_levels = 64;
  for (std::size_t k = 1; k < most_levels; ++k)
  {
    const std::filesystem::path path = results.path() / ("prolongation-" + std::to_string(k) + ".mtx");
    if (std::error_code ignored; k < levels.size() && levels[k - 1]->space().n_unknowns() > 0)
      write_matrix_market(path, *levels[k]->prolongation());
    else if (study.communicator.is_root())
      std::filesystem::remove(path, ignored);
  }
}
} // namespace strata
