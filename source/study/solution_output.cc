#include <strata/study/solution_output.h>

#include "methods/aggregation.h"

#include <strata/algebra/matrix_market.h>
#include <strata/discretization/singular_problem.h>

#include <algorithm>

namespace strata
{
namespace
{
/// The aggregate of the given level that each of this rank's finest unknowns ends up in, or -1.
Vector composite_aggregates(const AggregationLevels &levels, const std::size_t k)
{
  Vector numbers = levels.aggregates.back().of_unknown;
  for (std::size_t finer = levels.levels.size() - 2; finer > k; --finer)
    numbers = levels.levels[finer]->space().fetch(levels.aggregates[finer].of_unknown,
                                                  std::vector<GlobalIndex>(numbers.begin(), numbers.end()), -1);
  return numbers;
}
} // namespace

std::vector<PointField> aggregation_fields(const AggregationLevels &levels,
                                           const AssembledDiscretization &discretization)
{
  const std::size_t finest = levels.levels.size() - 1;
  std::vector<PointField> fields;
  std::size_t k = finest;
  for (const char *name : {"aggregate", "coarse_aggregate"})
    if (k > 0 && levels.levels[k - 1]->space().n_unknowns() > 0)
      fields.push_back({name, discretization.at_vertices(composite_aggregates(levels, --k), -1)});

  const Partition &coarse = levels.levels[k]->space();
  Vector unit = coarse.zeros();
  if (const auto middle = static_cast<GlobalIndex>(coarse.n_unknowns() / 2); coarse.owns(middle))
    unit[middle - coarse.first()] = 1;
  fields.push_back(
      {"basis_function", discretization.at_vertices(prolongated(levels.as_levels(), unit, k, finest), 0)});
  return fields;
}

void SolutionOutput::offer(const std::size_t row, const unsigned refinements, const LinearSystem &system,
                           const IterationResult &result)
{
  const std::vector<std::string> &names = study.parameters.solver.preconditioners;
  const PreconditionerKind &kind = preconditioner_kind(names[row]);
  const bool is_last = row + 1 == names.size();
  is_sound = result.converged || result.iterations() > 0;
  const bool waits =
      !shows_aggregates(kind) &&
      std::any_of(names.begin() + static_cast<std::ptrdiff_t>(row), names.end(),
                  [&](const std::string &name) { return shows_aggregates(preconditioner_kind(name)); });

  if (is_due && result.converged && waits && !reserve)
    reserve = {&kind, &system, result.solution};
  if (is_due && is_last && !result.converged && reserve)
    write_solution(*reserve->kind, *reserve->system, reserve->solution);
  else if (is_due && (is_last || (result.converged && !waits)))
    write_solution(kind, system, result.solution);

  if (study.parameters.output.matrices && is_last && refinements == study.refinements().back())
  {
    if (study.problem() != nullptr)
      write_matrix_market(results.path() / "solution.mtx", system.sparse_matrix()->space(), result.solution);
    write_matrices(kind, system);
  }
}

bool SolutionOutput::shows_aggregates(const PreconditionerKind &kind) const
{
  return study.problem() != nullptr && has_all(kind.needs, Needs::aggregation) && study.parameters.degree == 1 &&
         study.parameters.adaptivity.cycles == 0 && study.backend_for(kind) == Backend::assembled;
}

void SolutionOutput::write_solution(const PreconditionerKind &kind, const LinearSystem &system,
                                    const Vector &solution)
{
  is_due = false;
  const PreconditionerInput input = study.preconditioner_input(system);
  if (input.problem == nullptr)
    write_matrix_market(results.path() / "solution.mtx", system.sparse_matrix()->space(), solution);
  else
    results.solutions().add_step(input.discretization(), &solution, input.problem->coefficients,
                                 shows_aggregates(kind) && is_sound && system.space().n_unknowns() > 0
                                     ? aggregation_fields(aggregate_for(kind, input), input.assembled())
                                     : std::vector<PointField>());
}

void SolutionOutput::write_matrices(const PreconditionerKind &kind, const LinearSystem &system) const
{
  write_matrix_market(results.path() / "matrix.mtx", *system.sparse_matrix());
  write_matrix_market(results.path() / "rhs.mtx", system.sparse_matrix()->space(),
                      study.is_singular() ? ConstantKernel(system).balanced(system.rhs()) : system.rhs());

  const PreconditionerInput input = study.preconditioner_input(system);
  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  if (has_all(kind.needs, Needs::aggregation) && is_sound && system.space().n_unknowns() > 0)
    levels = aggregate_for(kind, input).levels;
  else if (input.problem != nullptr)
    levels = input.discretization().make_matrix_levels();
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
