#include "app/output/result_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
template <typename Value>
Record or_null(const std::optional<Value> &value)
{
  return value ? Record(*value) : Record();
}

Record or_null(const std::string &text)
{
  return text.empty() ? Record() : Record(text);
}

template <typename Value>
Record or_null(const Value &value)
{
  return value;
}

/// The value of a member or a function, in the rows for which another is true.
template <typename Condition, typename Value>
std::function<Record(const Row &)> when(const Condition condition, const Value value)
{
  return [=](const Row &row) { return std::invoke(condition, row) ? or_null(std::invoke(value, row)) : Record(); };
}

template <typename Value>
std::function<Record(const Row &)> always(const Value value)
{
  return [=](const Row &row) { return or_null(std::invoke(value, row)); };
}

template <typename Value>
std::function<Record(const Row &)> of_solve(const Value value)
{
  return when(&Row::is_solve, value);
}

/// A member of a member that is optional.
template <typename Part, typename Value>
std::function<Record(const Row &)> of(const std::optional<Part> Row::*part, const Value Part::*member)
{
  return [=](const Row &row) { return row.*part ? Record(*(row.*part).*member) : Record(); };
}

template <typename Value>
std::function<Record(const Row &)> of_result(const Value value)
{
  return of_solve([=](const Row &row) { return std::invoke(value, row.result); });
}

/// Left out where it is 0 or false.
std::function<Record(const Row &)> unless_zero(const std::function<Record(const Row &)> &value)
{
  return [=](const Row &row)
  {
    const Record given = value(row);
    return given == Record(given.type()) ? Record() : given;
  };
}

std::string axis_name(const std::size_t k)
{
  return {"xyz"[k]};
}

Record diagonal_entry(const EffectiveTensor::Columns &columns, const unsigned k)
{
  return columns[k] ? Record((*columns[k])[k]) : Record();
}

Record by_direction(const Row &row, const std::function<Record(unsigned)> &entry)
{
  Record entries = Record::array();
  for (unsigned k = 0; k < row.dimension; ++k)
    entries.push_back(entry(k));
  return entries;
}

void add_answer(const Answer &answer, Record &record)
{
  record.update(
      {{"solution_max", answer.maximum}, {"solution_min", answer.minimum}, {"solution_mean", answer.mean}});
  if (!answer.flows.empty())
    record["boundary_flows"] = Record::object_t(answer.flows.begin(), answer.flows.end());
  if (!answer.probes.empty())
    record["probes"] = answer.probes;
}

void add_balance(const HeatBalance &balance, Record &record)
{
  record.update({{"inner_steps", balance.inner_steps},
                 {"heat_supplied", balance.supplied},
                 {"heat_stored", balance.stored}});
}

Record step_record(const TimeStep &step)
{
  Record record{{"time", step.time}, {"iterations", step.iterations}};
  add_answer(step.answer, record);
  add_balance(step.balance, record);
  if (step.nonlinear_iterations)
    record["nonlinear_iterations"] = *step.nonlinear_iterations;
  return record;
}

void add_part_values(const char *key, const ByName<PartValues> &parts, const unsigned dimension, Record &record)
{
  const auto coordinates = [&](const Point &point)
  { return std::vector(point.begin(), point.begin() + dimension); };
  Record::object_t named;
  for (const auto &[name, values] : parts)
  {
    Record entry{{"min", values.minimum}, {"max", values.maximum}};
    if (values.size > 0)
      entry["mean"] = values.integral / values.size;
    entry.update({{"min_at", coordinates(values.minimum_at)},
                  {"max_at", coordinates(values.maximum_at)},
                  {"size", values.size}});
    named.emplace_back(name, std::move(entry));
  }
  if (!named.empty())
    record[key] = std::move(named);
}

void add_traffic(const std::string &prefix, const std::optional<Traffic> &traffic, Record &record)
{
  if (traffic)
    record.update({{prefix + "messages", std::llround(traffic->messages)},
                   {prefix + "message_bytes", std::llround(traffic->bytes)},
                   {prefix + "reductions", std::llround(traffic->reductions)},
                   {prefix + "other_collectives", std::llround(traffic->other_collectives)}});
}

void add_effective_tensor(const Row &row, Record &record)
{
  const auto matrix_row = [&](const unsigned i)
  { return by_direction(row, [&](const unsigned j) { return of_row::effective(i, j)(row); }); };
  record.update(
      {{"effective_coefficient", by_direction(row, matrix_row)},
       {"volume_fraction", row.tensor->volume_fraction},
       {"tortuosity", by_direction(row, [&](const unsigned k) { return of_row::tortuosity_in(k)(row); })}});
  // The entries also stand alone, for a spreadsheet.
  ResultFields alone;
  for (unsigned k = 0; k < row.dimension * row.dimension; ++k)
    alone.push_back(of_row::effective(k / row.dimension, k % row.dimension));
  for (unsigned k = 0; k < row.dimension; ++k)
    alone.push_back(of_row::tortuosity_in(k));
  record.update(to_record(row, alone));
  if (const auto &lower = row.tensor->lower_bound)
    record.update(
        {{"effective_at_least", by_direction(row, [&](const unsigned k) { return diagonal_entry(*lower, k); })},
         {"effective_at_most",
          by_direction(row, [&](const unsigned k) { return diagonal_entry(row.tensor->columns, k); })}});
}
} // namespace

Record ResultField::operator()(const Row &row) const
{
  Record found = value(row);
  return found.is_number_float() && !std::isfinite(found.get<double>()) ? Record() : found;
}

std::string ResultField::text(const Row &row) const
{
  const auto text_of = [&](const Record &entry) -> std::string
  {
    return entry.is_string()         ? entry.get<std::string>()
           : entry.is_boolean()      ? (entry ? "yes" : "no")
           : entry.is_number_float() ? to_text(entry, digits)
           : entry.is_null()         ? ""
                                     : entry.dump();
  };
  const Record found = (*this)(row);
  const bool is_range = found.size() == 2 && key != of_row::smallest_eigenvalues.key && key != "approximation";
  return found.is_array() ? join(mapped<std::string>(found, text_of), is_range ? " to " : ", ") : text_of(found);
}

std::string ResultField::title() const
{
  return heading.empty() ? join(split(key, '_'), " ") : heading;
}

namespace of_row
{
const ResultField method{"preconditioner", always(&Row::method), "method"};
const ResultField chosen{"chosen", always(&Row::chosen), "chosen method"};
const ResultField backend{"backend", always(&Row::backend)};
const ResultField dimension{"dimension", unless_zero(always(&Row::dimension))};
const ResultField refinements{"refinements", when(&Row::dimension, &Row::refinements)};
const ResultField cycle{"cycle", when(&Row::dimension, &Row::cycle)};
const ResultField scheme{"scheme", always(&Row::scheme)};
const ResultField unknowns{"unknowns", when(std::not_fn(&Row::is_countless), &Row::unknowns)};
// The cells of an adaptive mesh differ in size.
const ResultField cell_volume{"cell_volume", when(std::not_fn(&Row::cycle), of(&Row::cell, &CellFigures::volume))};
const ResultField cell_diameter{"cell_diameter",
                                when(std::not_fn(&Row::cycle), of(&Row::cell, &CellFigures::diameter))};
const ResultField cell_inradius{"cell_inradius",
                                when(std::not_fn(&Row::cycle), of(&Row::cell, &CellFigures::inradius))};
const ResultField shape_regularity{
    "shape_regularity", when(&Row::cell, [](const Row &row) { return row.cell->diameter / row.cell->inradius; })};

const ResultField levels{"levels", always(&Row::levels)};
const ResultField coarse_solver{"coarse_solver", of_solve(&Row::coarse_solver)};
const ResultField iterations{"iterations", of_result(&SolveResult::iterations)};
const ResultField converged{"converged", of_result(&SolveResult::converged)};
const ResultField residual{"residual", of_result(&SolveResult::residual), "", 3};
const ResultField cause{"cause", when(std::not_fn(&Row::has_converged), of_result(&SolveResult::cause))};
const ResultField discretization_seconds{"discretization_seconds", of_solve(&Row::discretization_seconds),
                                         "discretization / s", 3};
const ResultField setup_seconds{"setup_seconds", of_solve(&Row::setup_seconds), "set-up / s", 3};
const ResultField solve_seconds{"solve_seconds", of_solve(&Row::solve_seconds), "solve / s", 3};

const ResultField lambda_min{
    "lambda_min", when(&Row::has_spectrum, [](const Row &row) { return row.spectrum.smallest.front(); }), "λmin"};
const ResultField lambda_max{
    "lambda_max", when(&Row::has_spectrum, [](const Row &row) { return row.spectrum.largest; }), "λmax"};
const ResultField condition_number{
    "condition_number", when(&Row::has_spectrum, [](const Row &row) { return row.spectrum.condition_number(); }),
    "κ"};
const ResultField smallest_eigenvalues{
    "smallest_eigenvalues", when([](const Row &row) { return row.has_spectrum() && row.n_outliers > 0; },
                                 [](const Row &row) { return row.spectrum.smallest; })};
const ResultField effective_condition_number{
    "effective_condition_number",
    when([](const Row &row)
         { return row.has_spectrum() && row.n_outliers > 0 && row.spectrum.smallest.size() > row.n_outliers; },
         [](const Row &row) { return row.spectrum.largest / row.spectrum.smallest.back(); }),
    "effective κ"};
const ResultField step{"step", always(&Row::step)};
const ResultField contraction{
    "contraction", when([](const Row &row) { return row.is_richardson && row.result.iterations() > 0; },
                        [](const Row &row) { return observed_contraction(row.result.residual_history); })};
const ResultField contraction_bound{"contraction_bound",
                                    when([](const Row &row) { return row.step && row.has_spectrum(); },
                                         [](const Row &row) {
                                           return std::max(1 - *row.step * row.spectrum.smallest.front(),
                                                           *row.step * row.spectrum.largest - 1);
                                         })};

const ResultField energy{"energy", always(&Row::energy), "", 10};
const ResultField maximum{"solution_max", always(&Row::maximum)};
const ResultField steps{"steps", when(&Row::steps, &Row::steps)};
const ResultField total_iterations{"total_iterations", when(&Row::steps, &Row::total_iterations),
                                   "iterations in all"};
const ResultField l2_error{"l2_error", of(&Row::errors, &ErrorNorms::l2), "L² error"};
const ResultField h1_error{"h1_error", of(&Row::errors, &ErrorNorms::h1), "H¹ error"};
const ResultField l2_rate{"l2_rate", of(&Row::rates, &ErrorNorms::l2), "L² rate", 3};
const ResultField h1_rate{"h1_rate", of(&Row::rates, &ErrorNorms::h1), "H¹ rate", 3};
const ResultField estimate{"estimate", always(&Row::estimate), "estimated error", 4};
const ResultField volume_fraction{"volume_fraction", of(&Row::tensor, &EffectiveTensor::volume_fraction)};

const ResultField gradient{"gradient",
                           when(&Row::gradient, [](const Row &row) { return axis_name(*row.gradient); })};
const ResultField tortuosity{
    "tortuosity", when(&Row::gradient, [](const Row &row) { return tortuosity_in(*row.gradient)(row); })};
const ResultField at_least{"at_least",
                           when([](const Row &row) { return row.gradient && row.tensor->lower_bound; },
                                [](const Row &row)
                                { return diagonal_entry(*row.tensor->lower_bound, *row.gradient); }),
                           "", 7};
const ResultField at_most{"at_most",
                          when([](const Row &row) { return row.gradient && row.tensor->lower_bound; },
                               [](const Row &row) { return diagonal_entry(row.tensor->columns, *row.gradient); }),
                          "", 7};

ResultField flux(const unsigned direction)
{
  return {"flux_" + axis_name(direction),
          when(&Row::gradient, [=](const Row &row) { return effective(direction, *row.gradient)(row); }), "", 7};
}

ResultField effective(const unsigned i, const unsigned j)
{
  return {"effective_" + axis_name(i) + axis_name(j),
          when([=](const Row &row) { return row.tensor && i < row.dimension && row.tensor->columns[j]; },
               [=](const Row &row) { return (*row.tensor->columns[j])[i]; })};
}

ResultField tortuosity_in(const unsigned direction)
{
  return {"tortuosity_" + axis_name(direction),
          when([=](const Row &row) { return row.tensor && row.tensor->tortuosity(direction); },
               [=](const Row &row) { return *row.tensor->tortuosity(direction); })};
}

ResultField swept_key(const std::size_t k)
{
  return {k == 0 ? "sweep_parameter" : "second_sweep_parameter",
          [=](const Row &row) { return k < row.swept.size() ? Record(row.swept[k].key) : Record(); }};
}

ResultField swept_value(const std::size_t k, const std::string &heading)
{
  return {k == 0 ? "sweep_value" : "second_sweep_value",
          [=](const Row &row) { return k < row.swept.size() ? Record(row.swept[k].value) : Record(); }, heading};
}

ResultField figure(const std::string &path)
{
  return {path, [place = Record::json_pointer("/" + path)](const Row &row)
          { return row.figures.contains(place) ? row.figures[place] : Record(); }};
}
} // namespace of_row

Record to_record(const Row &row, const ResultFields &fields)
{
  Record record = Record::object();
  for (const ResultField &field : fields)
    if (Record value = field(row); !value.is_null())
      record[field.key] = std::move(value);
  return record;
}

/// What ran, and how its solve went.
static Record leading_record(const Row &row)
{
  using namespace of_row;
  static const ResultFields leading{
      method,
      chosen,
      backend,
      dimension,
      refinements,
      cycle,
      scheme,
      swept_key(0),
      swept_value(0),
      swept_key(1),
      swept_value(1),
      {"ranks", always(&Row::ranks)},
      unknowns,
      cell_volume,
      cell_diameter,
      cell_inradius,
      shape_regularity,
      {"degree", when(&Row::dimension, of_solve(&Row::degree))},
      {"cells", always(&Row::cells)},
      {"patch_refinements", always(&Row::patch_refinements)},
      levels,
      coarse_solver,
      iterations,
      {"check_iterations", of_result(&SolveResult::check_iterations)},
      {"nonlinear_iterations", always(&Row::nonlinear_iterations)},
      converged,
      {"at_rounding_floor", of_result(&SolveResult::at_rounding_floor)},
      residual,
      discretization_seconds,
      setup_seconds,
      solve_seconds,
      {"startup_seconds", of(&Row::other_seconds, &OtherSeconds::startup)},
      {"reading_seconds", of(&Row::other_seconds, &OtherSeconds::reading)},
      {"analysis_seconds", of(&Row::other_seconds, &OtherSeconds::analysis)},
      {"output_seconds", of(&Row::other_seconds, &OtherSeconds::output)},
      {"start", always([](const Row &own) { return std::string(own.result.has_nested_start ? "nested" : ""); })},
      {"at_discretization_error", unless_zero(of_result(&SolveResult::at_discretization_error))},
      {"single_precision_iterations", unless_zero(of_result(&SolveResult::single_iterations))},
      {"abandoned_iterations", unless_zero(always(&Row::abandoned_iterations))},
      cause,
      {"removed_imbalance", always(&Row::removed_imbalance)},
      {"operator_complexity", always(&Row::operator_complexity)},
      {"level_nodes", always(&Row::level_nodes)}};
  return to_record(row, leading);
}

Record to_record(const Row &row)
{
  using namespace of_row;
  Record record = leading_record(row);
  add_traffic("", row.traffic, record);
  add_traffic("coarse_", row.coarse_traffic, record);
  add_traffic("run_", row.run_traffic, record);
  if (!row.spectrum.smallest.empty())
    record["spectrum_converged"] = row.spectrum.converged;
  record.update(
      to_record(row, {lambda_min, lambda_max, condition_number, smallest_eigenvalues, effective_condition_number,
                      step, contraction_bound, contraction, energy, maximum}));
  if (row.answer)
    add_answer(*row.answer, record);
  record.update(to_record(row, {{"total_source", always(&Row::total_source)}}));
  add_part_values("boundary_values", row.boundary_values, row.dimension, record);
  add_part_values("material_values", row.material_values, row.dimension, record);
  if (!row.probe_points.empty())
    record["probe_points"] = row.probe_points;
  record.update(to_record(row, {{"time", when(&Row::steps, &Row::time)},
                                steps,
                                total_iterations,
                                {"solution_file", always(&Row::solution_file)}}));
  if (row.balance)
    add_balance(*row.balance, record);
  if (row.initial_state)
  {
    add_answer(*row.initial_state, record["initial_state"] = {{"time", 0}});
    add_balance({}, record["initial_state"]);
  }
  for (std::size_t k = 0; row.loads.size() > 1 && k < row.loads.size(); ++k)
    record["by_right_hand_side"].push_back({{"iterations", row.loads[k].iterations},
                                            {"residual", row.loads[k].residual},
                                            {"energy", row.loads[k].summary.energy},
                                            {"solution_max", row.loads[k].summary.maximum}});
  record.update(to_record(row, {estimate,
                                l2_error,
                                h1_error,
                                l2_rate,
                                h1_rate,
                                {"residual_history", of_result(&SolveResult::residual_history)}}));
  for (const TimeStep &earlier : row.history)
    record["history"].push_back(step_record(earlier));
  if (row.tensor)
    add_effective_tensor(row, record);
  record.update(row.figures);

  // JSON has no NaN, and a diverged solve leaves some.
  for (auto field = record.begin(); field != record.end();)
    field =
        field->is_number_float() && !std::isfinite(field->get<double>()) ? record.erase(field) : std::next(field);
  return record;
}

Record history_line(const Row &row, const TimeStep &step)
{
  using namespace of_row;
  static const ResultFields which{swept_key(0), swept_value(0), swept_key(1), swept_value(1), refinements, method};
  Record line = to_record(row, which);
  line.update(step_record(step));
  line.erase("probes");
  for (std::size_t k = 0; k < step.answer.probes.size(); ++k)
    line["probe_" + std::to_string(k + 1)] = step.answer.probes[k];
  return line;
}
} // namespace strata
