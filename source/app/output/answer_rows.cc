#include "app/output/answer_rows.h"

#include "app/output/sweep_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

#include <cmath>
#include <map>
#include <set>

namespace strata
{
namespace
{
std::string probe_name(const Row &row, const std::size_t k)
{
  auto coordinates =
      mapped<std::string>(row.probe_points[k], [&](const double coordinate) { return to_text(coordinate); });
  return "u(" + join(coordinates, ", ") + ")";
}

enum class QuantityKind
{
  range,
  probe,
  flow
};

/// Calls visit(kind, name, value) for those of a row, or of one of its steps.
template <typename Visit>
void for_each_quantity(const Row &row, const Answer &answer, const Visit &visit)
{
  visit(QuantityKind::range, "minimum", answer.minimum);
  visit(QuantityKind::range, "mean", answer.mean);
  visit(QuantityKind::range, "maximum", answer.maximum);
  for (std::size_t k = 0; k < answer.probes.size(); ++k)
    visit(QuantityKind::probe, probe_name(row, k), answer.probes[k]);
  for (const auto &[part, flow] : answer.flows)
    visit(QuantityKind::flow, part, flow);
}

/// Adding 0 takes the sign off a zero.
std::string number_text(const double value, const int digits = 7)
{
  return std::isfinite(value) ? to_text(value + 0, digits) : "-";
}

std::string mesh_heading(const Row &row, const bool meshes_differ)
{
  constexpr std::size_t longest = 40;
  const std::string step = named_sweep_label(row);
  std::vector<std::string> parts;
  if (!step.empty())
    parts.push_back(printable(step.size() > longest ? "..." + step.substr(step.size() - longest) : step));
  if (step.empty() || meshes_differ)
    parts.push_back("ref " + std::to_string(row.refinements) +
                    (row.cycle == 0 ? "" : ", cycle " + std::to_string(row.cycle)));
  return join(parts, ", ");
}

/// The first row of each mesh that has converged.
std::vector<const Row *> answering_rows(const Rows &rows)
{
  std::vector<const Row *> some;
  for (const Row &row : rows)
    if (row.answer && row.has_converged() &&
        (some.empty() || sweep_label(row) != sweep_label(*some.back()) ||
         row.refinements != some.back()->refinements || row.cycle != some.back()->cycle))
      some.push_back(&row);
  return some;
}

void add_history(const Row &row, const std::string &suffix, const std::size_t dashes, std::vector<Plot> &plots)
{
  constexpr std::size_t most_points = 500, most_curves = 10;
  const std::vector<TimeStep> &history = row.history;
  std::set<std::string> insulated;
  for (std::size_t k = 0; k < history.front().answer.flows.size(); ++k)
    if (history.front().answer.flows[k].second == 0 && history[history.size() / 2].answer.flows[k].second == 0 &&
        history.back().answer.flows[k].second == 0)
      insulated.insert(history.front().answer.flows[k].first);
  const auto add = [&](const double time, const Answer &answer, const HeatBalance &balance)
  {
    std::array<std::size_t, 3> n_curves{};
    for_each_quantity(row, answer,
                      [&](const QuantityKind kind, const std::string &name, const Record &value)
                      {
                        const auto k = static_cast<std::size_t>(kind);
                        if ((kind != QuantityKind::flow || insulated.count(name) == 0) &&
                            n_curves[k] < most_curves)
                          plots[k].add(name + suffix, time, value, {{n_curves[k]++, dashes}});
                      });
    // The two coincide, and the first is drawn on top.
    plots[3].add("supplied" + suffix, time, balance.supplied, {{0, dashes + 1}});
    plots[3].add("stored" + suffix, time, balance.stored, {{1, dashes}});
  };
  if (row.initial_state)
    add(0, *row.initial_state, {});
  for (std::size_t n = 0; n < history.size(); ++n)
  {
    if (n % (history.size() / most_points + 1) != 0 && n + 1 != history.size())
      continue;
    add(history[n].time, history[n].answer, history[n].balance);
    plots.back().add(row.method + suffix, history[n].time, history[n].iterations, {{0, dashes}});
  }
}

bool is_flat(const Plot &plot)
{
  double change = 0, size = 0;
  for (const Series &series : plot.series)
    for (const auto &point : series.points)
    {
      change = std::max(change, std::abs(point.second - series.points.front().second));
      size = std::max(size, std::abs(point.second));
    }
  return change <= 1e-7 * size;
}

std::string aligned_answers(Cells cells)
{
  constexpr std::size_t most_lines = 40;
  const std::size_t n_more = cells.size() - std::min(cells.size(), most_lines);
  cells.resize(cells.size() - n_more);
  return aligned(cells) + (n_more > 0 ? "\nand " + std::to_string(n_more) + " more, which are in the report" : "");
}
} // namespace

std::size_t n_answers(const Rows &rows)
{
  return answering_rows(rows).size();
}

Cells answer_cells(const Rows &rows, const std::size_t most_meshes)
{
  std::vector<const Row *> meshes = answering_rows(rows);
  if (meshes.empty())
    return {};
  const bool meshes_differ = any_of(
      meshes, [&](const Row *row) { return row->refinements != meshes.front()->refinements || row->cycle != 0; });
  meshes.erase(meshes.begin(), meshes.end() - static_cast<std::ptrdiff_t>(std::min(meshes.size(), most_meshes)));
  Cells cells{{meshes.back()->steps > 0 ? "The solution at the end" : "The solution"}};
  std::map<std::string, std::size_t> line_of;
  for (const Row *row : meshes)
  {
    cells.front().push_back(mesh_heading(*row, meshes_differ));
    const auto add = [&](const QuantityKind kind, const std::string &name, const double value)
    {
      const std::string title =
          kind == QuantityKind::flow ? "flow out through " + printable(name.substr(0, 60)) : name;
      const auto [line, is_new] = line_of.try_emplace(title + name, cells.size());
      if (is_new)
        cells.emplace_back(meshes.size() + 1, "-").front() = title;
      cells[line->second][cells.front().size() - 1] = number_text(value);
    };
    for_each_quantity(*row, *row->answer, add);
    if (row->total_source.value_or(0) != 0)
      add(QuantityKind::range, "total source", *row->total_source);
    if (row->balance)
    {
      add(QuantityKind::range, "heat supplied", row->balance->supplied);
      add(QuantityKind::range, "heat stored", row->balance->stored);
    }
  }
  return cells;
}

std::string answer_text(const Rows &rows, const std::size_t width)
{
  constexpr std::size_t most_meshes = 5;
  std::string text;
  for (std::size_t n_meshes = most_meshes; n_meshes > 0 && (text.empty() || text.find('\n') > width); --n_meshes)
    text = aligned_answers(answer_cells(rows, n_meshes));
  return text;
}

Cells part_cells(const Rows &rows)
{
  const std::vector<const Row *> meshes = answering_rows(rows);
  if (meshes.empty())
    return {};
  const Row &row = *meshes.back();
  const auto text_of = [&](const Point &point)
  {
    std::vector<std::string> numbers(row.dimension);
    std::transform(point.begin(), point.begin() + row.dimension, numbers.begin(),
                   [](const double x) { return number_text(x, 4); });
    return "(" + join(numbers, ", ") + ")";
  };
  Cells cells;
  for (const auto &[parts, start] : {std::pair{&row.boundary_values, "on "}, {&row.material_values, "in "}})
    for (const auto &[name, values] : *parts)
      cells.push_back({start + printable(name.substr(0, 60)), number_text(values.minimum),
                       number_text(values.integral / values.size), number_text(values.maximum),
                       number_text(values.size), text_of(values.minimum_at), text_of(values.maximum_at)});
  if (!cells.empty())
    cells.insert(cells.begin(), {"u", "minimum", "mean", "maximum", "size", "minimum at", "maximum at"});
  return cells;
}

std::string part_text(const Rows &rows, const std::size_t width)
{
  Cells cells = part_cells(rows);
  if (std::string text = aligned_answers(cells); text.empty() || text.find('\n') <= width)
    return text;
  for (std::vector<std::string> &line : cells)
    line.resize(4);
  return aligned_answers(cells);
}

std::vector<Plot> history_plots(const Rows &rows)
{
  // The last mesh of each value of the sweep. There are four kinds of dashes.
  constexpr std::size_t most_runs = 4;
  std::vector<const Row *> runs;
  for (const Row &row : rows)
    if (!row.history.empty() && !runs.empty() && sweep_label(row) == sweep_label(*runs.back()))
      runs.back() = row.refinements != runs.back()->refinements ? &row : runs.back();
    else if (!row.history.empty())
      runs.push_back(&row);
  runs.erase(runs.begin(), runs.end() - static_cast<std::ptrdiff_t>(std::min(runs.size(), most_runs)));

  std::vector<Plot> plots{{"The solution in time", {"t"}, {"u"}},
                          {"The probes in time", {"t"}, {"u"}},
                          {"The flows out through the boundary", {"t"}, {"flow"}},
                          {"The heat since t = 0", {"t"}, {"heat"}},
                          {"Iterations in each step", {"t"}, {"iterations"}}};
  plots[0].shows_zero = plots[1].shows_zero = false;
  for (Plot &plot : plots)
    plot.palette = &plot == &plots.back() ? Palette::methods : Palette::quantities;
  for (std::size_t k = 0; k < runs.size(); ++k)
    add_history(*runs[k], sweep_suffix(*runs[k]), k, plots);
  return plots;
}

std::vector<Plot> swept_answer_plots(const Rows &rows)
{
  SweepAxis sweep(rows);
  if (!sweep.has_several_values())
    return {};
  std::map<std::string, const Row *> finest;
  for (const Row &row : rows)
    if (row.energy && row.has_converged())
      finest[sweep_label(row)] = &row;

  std::vector<Plot> plots{sweep.plot("The solution", {"u"}), sweep.plot("The probes", {"u"}),
                          sweep.plot("The flows out through the boundary", {"flow"}),
                          sweep.plot("The energy", {"a(u, u)"}), sweep.plot("The errors", {"error", true})};
  constexpr std::size_t most_quantities = 8;
  std::vector<TextList> quantities(plots.size());
  TextList second_values;
  for (const Row &row : rows)
  {
    const auto add = [&](const std::size_t k, const std::string &name, const Record &value)
    {
      if (const std::size_t colour = quantities[k].position_of(name); colour < most_quantities)
        plots[k].add(name + second_suffix(row), sweep.position_of(row), value,
                     {{colour, second_values.position_of(second_suffix(row))}});
    };
    if (finest[sweep_label(row)] != &row)
      continue;
    for_each_quantity(row, row.answer.value_or(Answer{NAN, NAN, *row.maximum, {}, {}}),
                      [&](const QuantityKind kind, const std::string &name, const Record &value)
                      { add(static_cast<std::size_t>(kind), name, value); });
    add(3, "energy", *row.energy);
    add(4, "in L²", of_row::l2_error(row));
    add(4, "in the H¹ seminorm", of_row::h1_error(row));
  }
  plots[0].shows_zero = plots[1].shows_zero = false;
  plots[3].choose_y_scale();
  for (Plot &plot : plots)
    plot.palette = Palette::quantities;
  // A sweep over a setting of the solver leaves the answer as it is.
  boost::remove_erase_if(plots, is_flat);
  return plots;
}
} // namespace strata
