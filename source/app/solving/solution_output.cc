#include "app/solving/solution_output.h"

#include "app/methods/method_table.h"
#include "app/output/solution_picture.h"
#include "app/output/sweep_fields.h"
#include "discretization/singular_problem.h"
#include "formats/matrices/matrix_market.h"
#include "formats/vtk/image_files.h"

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

void write_columns(const std::filesystem::path &path, const LinearSystem &system,
                   const std::vector<Vector> &columns)
{
  write_matrix_market(path, system.sparse_matrix()->space(), columns, system.facts.given_numbers);
}

/// The mass matrix, and a line with the coordinates of each unknown.
void write_geometry(const Discretization &discretization, const unsigned dimension,
                    const std::filesystem::path &folder)
{
  const std::vector<GlobalIndex> numbers = discretization.facts.given_numbers;
  write_matrix_market(folder / "mass.mtx", *discretization.sparse_mass_matrix(), numbers, numbers);
  std::vector<Vector> coordinates;
  for (unsigned d = 1; d <= dimension; ++d)
    coordinates.push_back(
        discretization.interpolate(Expression({[d](const double *x) { return x[d - 1]; }, dimension})));
  write_columns(folder / "coordinates.mtx", discretization, coordinates);
}
} // namespace

std::vector<PointField> aggregation_fields(const AggregationLevels &levels, const Discretization &discretization)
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

void SolutionOutput::offer(const std::size_t row, const unsigned refinements, const Outcome &outcome)
{
  const std::vector<std::string> &names = job.parameters.solver.preconditioners;
  const bool is_last = row + 1 == names.size();
  const bool waits = !shows_aggregates(names[row]) &&
                     std::any_of(names.begin() + static_cast<std::ptrdiff_t>(row), names.end(),
                                 [&](const std::string &name) { return shows_aggregates(name); });

  if (is_due && outcome.converged && waits && !reserve)
    reserve.emplace(outcome);
  if (is_due && is_last && !outcome.converged && reserve)
    write_solution(*reserve, false);
  else if (is_due && (is_last || (outcome.converged && !waits)))
    write_solution(outcome, shows_aggregates(names[row]));

  if (job.parameters.output.matrices && is_last && refinements == job.refinements().back())
  {
    if (job.problem() != nullptr)
      write_columns(results.path() / "solution.mtx", outcome.input.system, outcome.solutions);
    write_matrices(outcome);
  }
}

bool SolutionOutput::shows_aggregates(const std::string &name) const
{
  // Finding them takes another set-up, which is not what a user of `auto` wants.
  return job.problem() != nullptr && name != automatic_method &&
         has_all(preconditioner_kind(name).needs, Needs::aggregation) && job.parameters.is_plain() &&
         job.choice(name, job.refinements().front()).first.backend->family == Backend::assembled;
}

void SolutionOutput::write_solution(const Outcome &outcome, const bool with_aggregates)
{
  is_due = false;
  const PreconditionerInput &input = outcome.input;
  if (input.problem == nullptr)
    write_columns(results.path() / "solution.mtx", input.system, outcome.solutions);
  else
  {
    // The latest row is on the same mesh, but may be that of another method.
    Row row = results.rows().back();
    row.result.converged = outcome.converged;
    write_solution_files(job, *outcome.system, outcome.solutions.front(),
                         with_aggregates && outcome.is_sound && input.system.space().n_unknowns() > 0
                             ? aggregation_fields(aggregate_for(*outcome.method, input), input.discretization())
                             : std::vector<PointField>(),
                         &row, results);
  }
}

void write_solution_files(const Job &job, const MadeSystem &system, const Vector &x,
                          const std::vector<PointField> &more_fields, const Row *row, ResultFolder &results)
{
  std::optional<Raster> raster;
  if (row != nullptr)
    raster.emplace(job.input->frame(), std::min(job.problem()->dimension, 3U));
  const auto draw = [&](const auto &...part)
  {
    if (raster)
      raster->draw(part...);
  };
  const Problem &problem = *job.problem();
  if (system.write_cells)
    system.write_cells(x, results.solutions(), raster ? &*raster : nullptr);
  else if (const std::optional<BoxSolution> box =
               results.takes_images() ? system.on_mesh->on_box(x) : std::nullopt)
    write_box(results.solutions(), *box, may_round_fluxes(*system.on_mesh, x, problem), job.communicator,
              [&](const CellBlock &block, const Vector &values) { draw(*box, block, values); });
  else
    results.solutions().add_step(*system.on_mesh, &x, problem, more_fields, draw);
  if (raster)
    results.show(named_sweep_label(*row), "The solution" + describe_mesh(*row), raster->finish(job.communicator));
}

void SolutionOutput::write_matrices(const Outcome &outcome) const
{
  const PreconditionerInput &input = outcome.input;
  const LinearSystem &system = input.system;
  const std::vector<GlobalIndex> numbers = system.facts.given_numbers;
  write_matrix_market(results.path() / "matrix.mtx", *system.sparse_matrix(), numbers, numbers);
  std::vector<Vector> loads =
      outcome.system->loads != nullptr ? *outcome.system->loads : std::vector<Vector>(1, system.rhs());
  if (system.has_kernel())
  {
    const ConstantKernel kernel(system);
    for (Vector &load : loads)
      load = kernel.balanced(std::move(load));
  }
  write_columns(results.path() / "rhs.mtx", system, loads);

  if (input.problem != nullptr)
    write_geometry(input.discretization(), input.problem->dimension, results.path());

  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  if (has_all(outcome.method->needs, Needs::aggregation) && outcome.is_sound && system.space().n_unknowns() > 0)
    levels = aggregate_for(*outcome.method, input).levels;
  else if (input.problem != nullptr)
    levels = input.discretization().make_matrix_levels();
  // Those of an earlier step of the sweep would pass for further levels of this one.
  constexpr std::size_t most_levels = 64;
  const std::optional<WrittenFiles> written =
      job.communicator.is_root() ? std::optional(WrittenFiles(results.path())) : std::nullopt;
  for (std::size_t k = 1; k < most_levels; ++k)
  {
    const std::string name = "prolongation-" + std::to_string(k) + ".mtx";
    if (std::error_code ignored; k < levels.size() && levels[k - 1]->space().n_unknowns() > 0)
      write_matrix_market(results.path() / name, *levels[k]->prolongation(),
                          k + 1 == levels.size() ? numbers : std::vector<GlobalIndex>(), {});
    else if (written && written->has(name))
      std::filesystem::remove(results.path() / name, ignored);
  }
}
} // namespace strata
