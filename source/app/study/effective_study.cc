// The study `effective`. For each direction it lets u fall by 1 across the box, and measures the mean flux.
// doc/grids.md has the formulas.

#include "app/study/effective_study.h"

#include "app/output/effective_rows.h"
#include "app/output/sweep_fields.h"
#include "app/study/backends.h"
#include "app/study/grid_input.h"
#include "app/study/method_runner.h"
#include "app/study/solution_picture.h"
#include "formats/vtk/corner_point_cells.h"

#include <strata/base/text.h>

#include <list>

namespace strata
{
namespace
{
/// The directions of one mesh, scheme and method add up to one row.
void add_to_row(SolveRow &row, SolveRow part)
{
  row.unknowns = std::max(row.unknowns, part.unknowns);
  row.levels = std::max(row.levels, part.levels);
  row.backend = part.backend;
  row.chosen = part.chosen;
  row.coarse_solver = part.coarse_solver;
  row.abandoned_iterations += part.abandoned_iterations;
  row.discretization_seconds += part.discretization_seconds;
  row.setup_seconds += part.setup_seconds;
  row.solve_seconds += part.solve_seconds;
  row.operator_complexity = std::max(row.operator_complexity, part.operator_complexity);
  if (row.spectrum.smallest.empty() ||
      (!part.spectrum.smallest.empty() && part.spectrum.condition_number() > row.spectrum.condition_number()))
    row.spectrum = part.spectrum;
  row.traffic_after = part.traffic_after;
  row.add_load(std::move(part.result), part.summary);
}

/// The same for both kinds of grid.
template <typename Kind>
class EffectiveStudy
{
public:
  EffectiveStudy(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
      : study(study),
        parameters(study.parameters),
        input(*study.grid()),
        table(table),
        terminal(terminal),
        results(results),
        runner(study, terminal)
  {
    runner.first_iterate = [this](const LinearSystem &system)
    { return on_grid(system).linear_drop(direction_of(system)); };
    runner.summarize = [this](const LinearSystem &system, const Vector &x) { return measure(system, x); };
  }

  bool run()
  {
    for (const unsigned refinements : study.refinements())
    {
      runner.refinements = refinements;
      shared_seconds = runner.timed(Stage::discretization, "surveying the cells",
                                    [&] { medium = Kind::make_medium(input, refinements, study.communicator); });
      lower_bounds.clear();
      for (const Scheme of_rows : parameters.schemes)
      {
        scheme = of_rows;
        domains.clear();
        is_image_due = parameters.output.solution;
        for (const std::string &name : parameters.solver.preconditioners)
          find_tensor(name);
      }
    }
    return runner.all_converged;
  }

private:
  using Domain = typename Kind::Domain;
  using Solution = typename Kind::Solution;

  static const typename Kind::System &on_grid(const LinearSystem &system)
  {
    return dynamic_cast<const typename Kind::System &>(system);
  }

  /// That of the gradient, for the load that is selected.
  unsigned direction_of(const LinearSystem &system) const
  {
    const Point &jumps = on_grid(system).equations().jumps;
    return parameters.effective.is_periodic ? std::min_element(jumps.begin(), jumps.end()) - jumps.begin()
                                            : fixed_direction;
  }

  /// The pieces are found once, for all directions and methods that have the same periodic sides.
  const Domain &domain_with(const Directions periodic)
  {
    if (domains.count(periodic) == 0)
      shared_seconds +=
          runner.timed(Stage::discretization, "finding the connected pieces",
                       [&] { domains.emplace(periodic, Kind::make_domain(medium, scheme, periodic)); });
    return domains.at(periodic);
  }

  void find_tensor(const std::string &name)
  {
    const unsigned dimension = medium->grid.dimension;
    tensor = {dimension};
    fields.clear();
    SolveRow row{name, study.backend_for(*choose_method(study, name, runner.refinements, scheme).method),
                 runner.refinements, 0, 0};
    row.traffic_before = row.traffic_after = traffic_counts();

    // Periodic loads have one matrix, and share its set-up.
    const Directions all = (1U << dimension) - 1;
    std::vector<Point> jumps;
    for (unsigned k = 0; k < dimension; ++k)
    {
      if (!contains(input.driven, k))
        continue;
      const Directions periodic = parameters.effective.is_periodic ? all : input.periodic & ~(1U << k);
      if (!domain_with(periodic).connects(k))
      {
        tensor.columns[k] = Point{};
        runner.note("with the scheme " + name_of(scheme) + ", nothing connects the two sides in " + "xyz"[k] +
                    ", so no flux passes there");
      }
      else if (parameters.effective.is_periodic)
        jumps.emplace_back()[k] = -1;
      else
        solve(periodic, side_name(2 * (fixed_direction = k)) + ": 1; " + side_name(2 * k + 1) + ": 0", {}, row);
    }
    if (!jumps.empty())
      solve(all, "", jumps, row);
    if (row.loads.empty())
      row.add_load({true, "", 0, false, false, {0}}, {});
    row.discretization_seconds += shared_seconds;
    report(row);
  }

  void solve(const Directions periodic, const std::string &dirichlet, const std::vector<Point> &jumps,
             SolveRow &row)
  {
    const Problem &problem = problems.emplace_back(input.driven_problem(periodic, dirichlet));
    runner.context = jumps.empty() ? std::string("along ") + "xyz"[fixed_direction] + ", " : "";
    runner.start_mesh(runner.refinements,
                      [&](const BackendKind &backend)
                      {
                        const GridForm form = has_all(backend.features, Features::compact_grid) ? GridForm::compact
                                                                                                : GridForm::sparse;
                        return Kind::make_system(parameters, domains.at(periodic), problem, form, jumps);
                      });
    SolveRow part{row.method, row.backend, row.refinements, 0, 0};
    runner.solve_by(choose_method(study, row.method, runner.refinements, scheme), part);
    add_to_row(row, std::move(part));
    runner.start_mesh(runner.refinements, {});
  }

  /// Fills in a column. The diagonal entry comes from the energy, whose error is the square of that of the
  /// solution.
  SolutionSummary measure(const LinearSystem &system, const Vector &x)
  {
    const unsigned k = direction_of(system);
    const auto solution = std::make_shared<const Solution>(on_grid(system).equations(), x);
    const GridIntegrals integrals = solution->integrate();
    const double length = medium->grid.length(k);
    Point column{};
    add_scaled(column, length, integrals.mean_flux);
    column[k] = integrals.energy * length * length / medium->grid.volume();
    tensor.columns[k] = column;
    if (is_image_due)
      fields[k] = {std::string("potential_") + "xyz"[k], std::string("flux_") + "xyz"[k], solution};
    return {integrals.energy, integrals.maximum};
  }

  void report(SolveRow &row)
  {
    Record record = runner.close_row(row);
    for (const char *field : {"energy", "solution_max", "by_right_hand_side", "removed_imbalance"})
      record.erase(field);
    record["scheme"] = name_of(scheme);
    add_tensor(tensor, medium->mean_diffusion, medium->volume_fraction, record);
    if (parameters.schemes.size() > 1 && row.result.converged)
    {
      if (scheme == Scheme::two_point)
        lower_bounds[row.method] = tensor;
      else if (lower_bounds.count(row.method) > 0)
        add_bracket(lower_bounds[row.method], tensor, record);
    }
    results.add_row(record);
    row.loads.clear();
    terminal.print(tensor_text(record, table, row.unknowns > 0 ? row.remarks() : ""));
    runner.print_notes(row, results);

    if (is_image_due && !fields.empty() &&
        (row.result.converged || row.method == parameters.solver.preconditioners.back()))
    {
      runner.begin_step(Stage::output, "writing the solution");
      std::vector<NamedSolution<Solution>> listed;
      for (const auto &entry : fields)
        listed.push_back(entry.second);
      write_grid_solutions(listed, results.solutions());
      std::vector<Picture> pictures;
      for (const auto &[direction, field] : fields)
        if (const std::optional<Picture> picture = draw_potential(*field.solution, direction))
          pictures.push_back(*picture);
      results.show(named_sweep_label(record), "The potential" + describe_mesh(record), pictures);
      results.amend_last_row(terminal.stages.take_unreported());
      is_image_due = false;
    }
    fields.clear();
    problems.clear();
  }

  const Case &study;
  const Parameters &parameters;
  const GridInput &input;
  const Table &table;
  Terminal &terminal;
  ResultFolder &results;
  MethodRunner runner;

  std::shared_ptr<const typename Kind::Medium> medium;
  Scheme scheme = Scheme::elements;
  std::map<Directions, Domain> domains;
  /// For the medium and the domains.
  double shared_seconds = 0;
  bool is_image_due = false;
  /// By method.
  std::map<std::string, EffectiveTensor> lower_bounds;

  // Of the current row.
  unsigned fixed_direction = 0;
  std::list<Problem> problems;
  EffectiveTensor tensor{};
  std::map<unsigned, NamedSolution<Solution>> fields;
};
} // namespace

Table make_effective_table(const Cases &cases)
{
  using Style = Column::Style;
  std::size_t name_width = 0;
  unsigned dimension = 0;
  bool has_spectrum = false;
  for (const auto &study : cases)
    if (study->parameters.study == StudyKind::effective)
    {
      for (const std::string &name : study->parameters.solver.preconditioners)
        name_width = std::max(name_width, name.size());

      dimension = std::max(dimension, study->problem()->dimension);
      has_spectrum = has_spectrum || study->parameters.needs_spectrum();
    }
  std::vector<Column> columns = sweep_columns(cases);
  columns.insert(columns.end(), {{"ref", "refinements", Style::integer, 3},
                                 {"unknowns", "unknowns", Style::integer, 9, 0, 4},
                                 {"scheme", "scheme", Style::text, 9},
                                 {"method", "preconditioner", Style::text, name_width, 0, 2},
                                 {"iter", "iterations", Style::integer, 4, 0, 3},
                                 {"setup/s", "setup_seconds", Style::fixed, 7, 3, 6},
                                 {"solve/s", "solve_seconds", Style::fixed, 7, 3, 5}});
  if (has_spectrum)
    columns.push_back({"kappa", "condition_number", Style::general, 10, 5, 2});
  columns.push_back({"gradient", "gradient", Style::text, 1});
  for (unsigned k = 0; k < dimension; ++k)
    columns.push_back({std::string("flux ") + "xyz"[k], std::string("flux_") + "xyz"[k], Style::general, 13, 7});
  columns.push_back({"tortuosity", "tortuosity", Style::general, 10, 5, 1});
  return Table(columns);
}

bool run_effective_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
{
  return study.grid()->with_kind(
      [&](auto kind) { return EffectiveStudy<decltype(kind)>(study, table, terminal, results).run(); });
}
} // namespace strata
