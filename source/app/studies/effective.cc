// The study `effective`, with a row for each mesh, scheme and method.

#include "app/output/effective_rows.h"
#include "app/output/solution_picture.h"
#include "app/output/sweep_fields.h"
#include "app/solving/bench.h"
#include "app/solving/evaluation.h"
#include "base/ranges.h"
#include "formats/vtk/grid_image.h"

#include <strata/base/text.h>

#include <list>

namespace strata
{
namespace
{
/// The directions of one mesh, scheme and method add up to one row.
void add_to_row(Row &row, Row part)
{
  row.unknowns = std::max(row.unknowns, part.unknowns);
  row.levels = std::max(row.levels, part.levels);
  row.backend = part.backend;
  row.chosen = part.chosen;
  row.coarse_solver = part.coarse_solver;
  row.step = part.step;
  row.abandoned_iterations += part.abandoned_iterations;
  row.discretization_seconds += part.discretization_seconds;
  row.setup_seconds += part.setup_seconds;
  row.solve_seconds += part.solve_seconds;
  row.operator_complexity = std::max(row.operator_complexity, part.operator_complexity);
  if (row.spectrum.smallest.empty() ||
      (!part.spectrum.smallest.empty() && part.spectrum.condition_number() > row.spectrum.condition_number()))
    row.spectrum = part.spectrum;

  row.add_load(std::move(part.result), {});
}

/// The rows of one mesh, for either kind of grid.
template <typename Kind>
class Upscaling
{
public:
  Upscaling(Bench &bench, const Table &table)
      : bench(bench), job(bench.job), parameters(job.parameters), input(*job.input.grid()), table(table)
  {
  }

  void run()
  {
    shared_seconds = bench.timed(Stage::discretization, "surveying the cells",
                                 [&] { medium = input.make_medium(Kind(), bench.refinements, job.communicator); });
    for (const Scheme of_rows : parameters.schemes)
    {
      scheme = of_rows;
      domains.clear();
      is_image_due = parameters.output.solution;
      for (const std::string &name : parameters.solver.preconditioners)
        find_tensor(name);
    }
  }

private:
  using Domain = typename Kind::Domain;
  using Solution = typename Kind::Solution;

  /// The pieces are found once, for all directions and methods that have the same periodic sides.
  const Domain &domain_with(const Directions periodic)
  {
    if (domains.count(periodic) == 0)
      shared_seconds += bench.timed(Stage::discretization, "finding the connected pieces",
                                    [&] { domains.try_emplace(periodic, medium, scheme, periodic); });
    return domains.at(periodic);
  }

  void find_tensor(const std::string &name)
  {
    Row row = bench.open_row(name, job.choice(name, bench.refinements, scheme));
    row.scheme = name_of(scheme);
    tensor = {{}, {}, medium->mean_diffusion, medium->volume_fraction};
    bench.begin_counting();

    // Periodic loads have one matrix, and share its set-up.
    const Directions all = (1U << row.dimension) - 1;
    std::vector<unsigned> joined;
    for (unsigned k = 0; k < row.dimension; ++k)
    {
      if (!contains(input.driven, k))
        continue;
      const Directions periodic = parameters.effective.is_periodic ? all : input.periodic & ~(1U << k);
      if (!domain_with(periodic).connects(k))
      {
        tensor.columns[k] = Point{};
        bench.note("with the scheme " + name_of(scheme) + ", nothing connects the two sides in " + "xyz"[k] +
                   ", so no flux passes there");
      }
      else if (parameters.effective.is_periodic)
        joined.push_back(k);
      else
        solve(periodic, side_name(2 * k) + ": 1; " + side_name(2 * k + 1) + ": 0", {k}, row);
    }
    if (!joined.empty())
      solve(all, "", joined, row);
    if (row.loads.empty())
      row.result = {true, "", 0, false, false, {0}};
    row.discretization_seconds += shared_seconds;
    report(row);
  }

  /// For these directions of the gradient, which have one matrix.
  void solve(const Directions periodic, const std::string &dirichlet, const std::vector<unsigned> &directions,
             Row &row)
  {
    const Problem &problem = problems.emplace_back(input.driven_problem(periodic, dirichlet));
    const MethodChoice &choice = job.choice(row.method, bench.refinements, scheme);
    Row part = bench.open_row(row.method, choice);
    Attempts attempts(choice, parameters, part);
    do
      attempt(domains.at(periodic), problem, directions, attempts, part);
    while (attempts.tries_again(part));
    add_to_row(row, std::move(part));
  }

  void attempt(const Domain &domain, const Problem &problem, const std::vector<unsigned> &directions,
               Attempts &attempts, Row &part)
  {
    const BackendKind &backend = *attempts.current().backend;
    const GridOptions options{has_all(backend.features, Features::compact_grid) ? GridForm::compact
                                                                                : GridForm::sparse,
                              parameters.solver.coarsest_level, jumps_for(directions.front())};
    std::optional<typename Kind::System> system;
    part.discretization_seconds += bench.discretize(backend, [&] { system.emplace(domain, problem, options); });
    bench.note(attempts.note());
    for (const std::string &text : system->facts.notes)
      bench.note(
          (parameters.effective.is_periodic ? "" : std::string("along ") + "xyz"[directions.front()] + ", ") +
          text);

    SetUpMethod method = bench.set_up(*system, attempts, part);
    if (!method.solver)
      return;
    for (const unsigned k : directions)
    {
      if (k != directions.front())
        system->set_jumps(*jumps_for(k));
      Vector x = system->linear_drop(k);
      SolveResult result = bench.solve(method, nullptr, x, part);
      if (attempts.has_given_up())
        return;
      if (k == directions.back())
        method.solver->release_vectors();
      part.add_load(std::move(result), {});
      measure(std::make_shared<const Solution>(system->equations(), x), k);
    }
    part.levels = method.count_levels();
  }

  std::optional<Point> jumps_for(const unsigned direction) const
  {
    return parameters.effective.is_periodic ? std::optional(unit_fall(direction)) : std::nullopt;
  }

  void measure(const std::shared_ptr<const Solution> &solution, const unsigned k)
  {
    tensor.set_column(k, solution->integrate(), medium->grid.length(k), medium->grid.volume());
    if (is_image_due)
      fields[k] = {std::string("potential_") + "xyz"[k], std::string("flux_") + "xyz"[k], solution};
  }

  void report(Row &row)
  {
    bench.close_row(row);
    row.energy = row.maximum = std::nullopt;
    row.loads.clear();
    if (row.result.converged && scheme == Scheme::two_point)
      lower_bounds[row.method] = tensor.columns;
    else if (row.result.converged && lower_bounds.count(row.method) > 0)
      tensor.lower_bound = lower_bounds[row.method];
    row.tensor = tensor;
    bench.results.add_row(row);
    bench.terminal.print(tensor_text(row, table, row.unknowns > 0 ? row.remarks() : ""));
    bench.print_notes(row);

    if (is_image_due && !fields.empty() &&
        (row.result.converged || row.method == parameters.solver.preconditioners.back()))
    {
      bench.begin_step(Stage::output, "writing the solution");
      auto listed = mapped<NamedSolution<Solution>>(fields, [&](const auto &entry) { return entry.second; });
      write_grid_solutions(listed, bench.results.solutions());
      std::vector<Picture> pictures;
      for (const auto &[direction, field] : fields)
        if (const std::optional<Picture> picture = draw_potential(*field.solution, direction))
          pictures.push_back(*picture);
      bench.results.show(named_sweep_label(row), "The potential" + describe_mesh(row), pictures);
      bench.results.add_seconds(bench.terminal.stages.take_unreported());
      is_image_due = false;
    }
    fields.clear();
    problems.clear();
  }

  Bench &bench;
  const Job &job;
  const Parameters &parameters;
  const GridInput &input;
  const Table &table;

  std::shared_ptr<const typename Kind::Medium> medium;
  Scheme scheme = Scheme::elements;
  std::map<Directions, Domain> domains;
  /// For the medium and the domains.
  double shared_seconds = 0;
  bool is_image_due = false;
  /// By method.
  std::map<std::string, EffectiveTensor::Columns> lower_bounds;

  // Of the current row.
  std::list<Problem> problems;
  EffectiveTensor tensor;
  std::map<unsigned, NamedSolution<Solution>> fields;
};

struct EffectiveStudy final : Study
{
  EffectiveStudy()
      : Study(StudyKind::effective, "finds the effective coefficient of a box or a grid", StudyDepth::solves,
              Features::grids)
  {
    input_kind = InputKind::grid;
  }

  void check_keys(const Parameters &parameters) const override
  {
    if (parameters.output.matrices)
      parameters.origin.matrices.reject(
          "the study effective has a system for each direction, and writes none. Use Study = solve.");
  }

  void plan_output(const Job &job, OutputPlan &plan) const override
  {
    if (job.parameters.output.solution)
      plan.n_solution_steps += job.refinements().size() * job.parameters.schemes.size();
    for (const Setting &swept : job.swept)
      plan.has_statistics = plan.has_statistics || swept.key == "Problem/Coefficient file";
  }

  std::vector<Column> columns(const std::vector<const Job *> &jobs) const override
  {
    using Style = Column::Style;
    unsigned dimension = 0;
    bool has_spectrum = false;
    for (const Job *job : jobs)
    {
      dimension = std::max(dimension, job->problem()->dimension);
      has_spectrum = has_spectrum || job->parameters.needs_spectrum();
    }
    std::vector<Column> all{{"ref", of_row::refinements, Style::integer, 3},
                            {"unknowns", of_row::unknowns, Style::integer, 9, 0, 4},
                            {"scheme", of_row::scheme, Style::text, 9},
                            {"method", of_row::method, Style::text, method_width(jobs), 0, 2},
                            {"iter", of_row::iterations, Style::integer, 4, 0, 3},
                            {"setup/s", of_row::setup_seconds, Style::fixed, 7, 3, 6},
                            {"solve/s", of_row::solve_seconds, Style::fixed, 7, 3, 5}};
    if (has_spectrum)
      all.push_back({"kappa", of_row::condition_number, Style::general, 10, 5, 2});
    all.push_back({"gradient", of_row::gradient, Style::text, 1});
    for (unsigned k = 0; k < dimension; ++k)
      all.push_back({std::string("flux ") + "xyz"[k], of_row::flux(k), Style::general, 13, 7});
    all.push_back({"tortuosity", of_row::tortuosity, Style::general, 10, 5, 1});
    return all;
  }

  void run(const Job &job, const Outlets &outlets) const override
  {
    Bench bench(job, outlets);
    for (const unsigned refinements : job.refinements())
    {
      bench.refinements = refinements;
      job.input.grid()->with_kind([&](auto kind) { Upscaling<decltype(kind)>(bench, outlets.table).run(); });
    }
  }
};
} // namespace

Studies effective_studies()
{
  return {std::make_shared<EffectiveStudy>()};
}
} // namespace strata
