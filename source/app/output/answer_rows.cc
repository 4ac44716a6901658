#include "app/output/answer_rows.h"

#include "app/output/sweep_fields.h"
#include "formats/text/text_width.h"

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace strata
{
namespace
{
std::string probe_name(const Record &row, const std::size_t k)
{
  std::vector<std::string> coordinates;
  for (const Record &coordinate : row["probe_points"][k])
    coordinates.push_back(to_text(coordinate));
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
void for_each_quantity(const Record &row, const Record &fields, const Visit &visit)
{
  for (const auto &[name, field] :
       {std::pair{"minimum", "solution_min"}, {"mean", "solution_mean"}, {"maximum", "solution_max"}})
    visit(QuantityKind::range, name, fields.value(field, Record()));
  for (std::size_t k = 0; fields.contains("probes") && k < fields["probes"].size(); ++k)
    visit(QuantityKind::probe, probe_name(row, k), fields["probes"][k]);
  if (fields.contains("boundary_flows"))
    for (const auto &[part, flow] : fields["boundary_flows"].items())
      visit(QuantityKind::flow, part, flow);
}

std::string mesh_heading(const Record &row, const bool meshes_differ)
{
  constexpr std::size_t longest = 40;
  const std::string step = named_sweep_label(row);
  std::vector<std::string> parts;
  if (!step.empty())
    parts.push_back(printable(step.size() > longest ? "..." + step.substr(step.size() - longest) : step));
  if (step.empty() || meshes_differ)
    parts.push_back("ref " + row["refinements"].dump() +
                    (row["cycle"] == 0 ? "" : ", cycle " + row["cycle"].dump()));
  return join(parts, ", ");
}

/// The first row of each mesh that has converged.
std::vector<const Record *> answering_rows(const std::vector<Record> &rows)
{
  std::vector<const Record *> some;
  for (const Record &row : rows)
  {
    const auto is_same = [&](const char *field)
    { return row.value(field, Record()) == some.back()->value(field, Record()); };
    if (row.contains("solution_mean") && row["converged"] == true &&
        (some.empty() || sweep_label(row) != sweep_label(*some.back()) || !is_same("refinements") ||
         !is_same("cycle")))
      some.push_back(&row);
  }
  return some;
}

void add_history(const Record &row, const std::string &suffix, const std::size_t dashes, std::vector<Plot> &plots)
{
  constexpr std::size_t most_points = 500, most_curves = 10;
  const Record &history = row["history"];
  for (std::size_t n = 0; n < history.size(); ++n)
  {
    if (n % (history.size() / most_points + 1) != 0 && n + 1 != history.size())
      continue;
    std::array<std::size_t, 3> n_curves{};
    for_each_quantity(row, history[n],
                      [&](const QuantityKind kind, const std::string &name, const Record &value)
                      {
                        const auto k = static_cast<std::size_t>(kind);
                        const bool is_insulated = kind == QuantityKind::flow && row["boundary_flows"][name] == 0 &&
                                                  history[0]["boundary_flows"][name] == 0 &&
                                                  history[history.size() / 2]["boundary_flows"][name] == 0;
                        if (!is_insulated && n_curves[k] < most_curves)
                          plots[k].add(name + suffix, history[n]["time"], value, {{n_curves[k]++, dashes}});
                      });
    plots.back().add(row["preconditioner"].get<std::string>() + suffix, history[n]["time"],
                     history[n]["iterations"], {{0, dashes}});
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

std::string aligned_answers(std::vector<std::vector<std::string>> cells)
{
  constexpr std::size_t most_lines = 40;
  const std::size_t n_more = cells.size() - std::min(cells.size(), most_lines);
  cells.resize(cells.size() - n_more);
  std::vector<std::string> text(cells.size());
  for (std::size_t column = 0; !cells.empty() && column < cells.front().size(); ++column)
  {
    std::size_t width = 0;
    for (const std::vector<std::string> &line : cells)
      width = std::max(width, width_of(line[column]));
    for (std::size_t k = 0; k < cells.size(); ++k)
    {
      const std::string &cell = cells[k][column];
      text[k] += column == 0 ? cell + padding(cell, width) : padding(cell, width + 2) + cell;
    }
  }
  if (n_more > 0)
    text.push_back("and " + std::to_string(n_more) + " more, which are in the report");
  return join(text, "\n");
}

} // namespace

std::size_t n_answers(const std::vector<Record> &rows)
{
  return answering_rows(rows).size();
}

std::vector<std::vector<std::string>> answer_cells(const std::vector<Record> &rows, const std::size_t most_meshes)
{
  std::vector<const Record *> meshes = answering_rows(rows);
  if (meshes.empty())
    return {};
  const bool meshes_differ =
      std::any_of(meshes.begin(), meshes.end(),
                  [&](const Record *row)
                  { return (*row)["refinements"] != (*meshes.front())["refinements"] || (*row)["cycle"] != 0; });
  meshes.erase(meshes.begin(), meshes.end() - static_cast<std::ptrdiff_t>(std::min(meshes.size(), most_meshes)));
  std::vector<std::vector<std::string>> cells{
      {meshes.back()->contains("time") ? "The solution at the end" : "The solution"}};
  std::map<std::string, std::size_t> line_of;
  for (const Record *row : meshes)
  {
    cells.front().push_back(mesh_heading(*row, meshes_differ));
    const auto add = [&](const QuantityKind kind, const std::string &name, const Record &value)
    {
      const std::string title =
          kind == QuantityKind::flow ? "flow out through " + printable(name.substr(0, 60)) : name;
      const auto [line, is_new] = line_of.try_emplace(title + name, cells.size());
      if (is_new)
        cells.emplace_back(meshes.size() + 1, "-").front() = title;
      if (value.is_number())
        cells[line->second][cells.front().size() - 1] = to_text(value.get<double>() + 0, 7);
    };
    for_each_quantity(*row, *row, add);
    if (row->value("total_source", 0.0) != 0)
      add(QuantityKind::range, "total source", (*row)["total_source"]);
  }
  return cells;
}

std::string answer_text(const std::vector<Record> &rows, const std::size_t width)
{
  constexpr std::size_t most_meshes = 5;
  std::string text;
  for (std::size_t n_meshes = most_meshes; n_meshes > 0 && (text.empty() || text.find('\n') > width); --n_meshes)
    text = aligned_answers(answer_cells(rows, n_meshes));
  return text;
}

std::vector<std::vector<std::string>> part_cells(const std::vector<Record> &rows)
{
  const std::vector<const Record *> meshes = answering_rows(rows);
  const auto text_of = [](const Record &value)
  {
    std::vector<std::string> numbers;
    for (const Record &number : value)
      numbers.push_back(number.is_number() ? to_text(number.get<double>() + 0, value.is_array() ? 4 : 7) : "-");
    return value.is_array() ? "(" + join(numbers, ", ") + ")" : numbers.empty() ? "-" : numbers.front();
  };
  std::vector<std::vector<std::string>> cells;
  for (const auto &[field, start] : {std::pair{"boundary_values", "on "}, {"material_values", "in "}})
    if (!meshes.empty() && meshes.back()->contains(field))
      for (const auto &[name, values] : (*meshes.back())[field].items())
      {
        cells.push_back({start + printable(name.substr(0, 60))});
        for (const char *figure : {"min", "mean", "max", "size", "min_at", "max_at"})
          cells.back().push_back(text_of(values.value(figure, Record())));
      }
  if (!cells.empty())
    cells.insert(cells.begin(), {"u", "minimum", "mean", "maximum", "size", "minimum at", "maximum at"});
  return cells;
}

std::string part_text(const std::vector<Record> &rows, const std::size_t width)
{
  std::vector<std::vector<std::string>> cells = part_cells(rows);
  if (std::string text = aligned_answers(cells); text.empty() || text.find('\n') <= width)
    return text;
  for (std::vector<std::string> &line : cells)
    line.resize(4);
  return aligned_answers(cells);
}

Record history_line(const Record &row, const Record &step)
{
  Record line = Record::object();
  for (const char *field : {"sweep_parameter", "sweep_value", "second_sweep_parameter", "second_sweep_value",
                            "refinements", "preconditioner"})
    if (row.contains(field))
      line[field] = row[field];
  line.update(step);
  line.erase("probes");
  for (std::size_t k = 0; step.contains("probes") && k < step["probes"].size(); ++k)
    line["probe_" + std::to_string(k + 1)] = step["probes"][k];
  return line;
}

std::vector<Plot> history_plots(const std::vector<Record> &rows)
{
  // The last mesh of each value of the sweep. There are four kinds of dashes.
  constexpr std::size_t most_runs = 4;
  std::vector<const Record *> runs;
  for (const Record &row : rows)
    if (row.contains("history") && !runs.empty() && sweep_label(row) == sweep_label(*runs.back()))
      runs.back() = row["refinements"] != (*runs.back())["refinements"] ? &row : runs.back();
    else if (row.contains("history"))
      runs.push_back(&row);
  runs.erase(runs.begin(), runs.end() - static_cast<std::ptrdiff_t>(std::min(runs.size(), most_runs)));

  std::vector<Plot> plots{{"The solution in time", {"t"}, {"u"}},
                          {"The probes in time", {"t"}, {"u"}},
                          {"The flows out through the boundary", {"t"}, {"flow"}},
                          {"Iterations in each step", {"t"}, {"iterations"}}};
  plots[0].shows_zero = plots[1].shows_zero = false;
  for (Plot &plot : plots)
    plot.palette = &plot == &plots.back() ? Palette::methods : Palette::quantities;
  for (std::size_t k = 0; k < runs.size(); ++k)
    add_history(*runs[k], sweep_suffix(*runs[k]), k, plots);
  return plots;
}

std::vector<Plot> swept_answer_plots(const std::vector<Record> &rows, const std::string &swept_key)
{
  SweepAxis sweep(rows, swept_key);
  if (!sweep.has_several_values())
    return {};
  std::map<std::string, const Record *> finest;
  for (const Record &row : rows)
    if (row.contains("energy") && row["converged"] == true)
      finest[sweep_label(row)] = &row;

  std::vector<Plot> plots{sweep.plot("The solution", {"u"}), sweep.plot("The probes", {"u"}),
                          sweep.plot("The flows out through the boundary", {"flow"}),
                          sweep.plot("The energy", {"a(u, u)"}), sweep.plot("The errors", {"error", true})};
  constexpr std::size_t most_quantities = 8;
  std::vector<TextList> quantities(plots.size());
  TextList second_values;
  for (const Record &row : rows)
  {
    const auto add = [&](const std::size_t k, const std::string &name, const Record &value)
    {
      if (const std::size_t colour = quantities[k].position_of(name); colour < most_quantities)
        plots[k].add(name + second_suffix(row), sweep.position_of(row), value,
                     {{colour, second_values.position_of(second_suffix(row))}});
    };
    if (finest[sweep_label(row)] != &row)
      continue;
    for_each_quantity(row, row,
                      [&](const QuantityKind kind, const std::string &name, const Record &value)
                      { add(static_cast<std::size_t>(kind), name, value); });
    add(3, "energy", row["energy"]);
    add(4, "in L²", row.value("l2_error", Record()));
    add(4, "in the H¹ seminorm", row.value("h1_error", Record()));
  }
  plots[0].shows_zero = plots[1].shows_zero = false;
  plots[3].choose_y_scale();
  for (Plot &plot : plots)
    plot.palette = Palette::quantities;
  // A sweep over a setting of the solver leaves the answer as it is.
  plots.erase(std::remove_if(plots.begin(), plots.end(), is_flat), plots.end());
  return plots;
}
} // namespace strata
