#include "output/answer_rows.h"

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

std::string mesh_heading(const Record &row)
{
  const std::string value = row.value("sweep_value", "");
  constexpr std::size_t longest = 24;
  return (value.empty()
              ? ""
              : printable(value.size() > longest ? "..." + value.substr(value.size() - longest) : value) + ", ") +
         "ref " + row["refinements"].dump() + (row["cycle"] == 0 ? "" : ", cycle " + row["cycle"].dump());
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
        (some.empty() || !is_same("sweep_value") || !is_same("refinements") || !is_same("cycle")))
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
} // namespace

std::vector<std::vector<std::string>> answer_cells(const std::vector<Record> &rows, const std::size_t most_meshes)
{
  std::vector<const Record *> meshes = answering_rows(rows);
  if (meshes.empty())
    return {};
  meshes.erase(meshes.begin(), meshes.end() - static_cast<std::ptrdiff_t>(std::min(meshes.size(), most_meshes)));
  std::vector<std::vector<std::string>> cells{
      {meshes.back()->contains("time") ? "The solution at the end" : "The solution"}};
  std::map<std::string, std::size_t> line_of;
  for (const Record *row : meshes)
  {
    cells.front().push_back(mesh_heading(*row));
    for_each_quantity(*row, *row,
                      [&](const QuantityKind kind, const std::string &name, const Record &value)
                      {
                        const std::string title = kind == QuantityKind::flow
                                                      ? "flow out through " + printable(name.substr(0, 60))
                                                      : name;
                        const auto [line, is_new] = line_of.try_emplace(title + name, cells.size());
                        if (is_new)
                          cells.emplace_back(meshes.size() + 1, "-").front() = title;
                        if (value.is_number())
                          cells[line->second][cells.front().size() - 1] = to_text(value.get<double>() + 0, 7);
                      });
  }
  return cells;
}

std::string answer_text(const std::vector<Record> &rows)
{
  constexpr std::size_t most_meshes = 5, most_lines = 40;
  std::vector<std::vector<std::string>> cells = answer_cells(rows, most_meshes);
  const std::size_t n_more = cells.size() - std::min(cells.size(), most_lines);
  cells.resize(cells.size() - n_more);
  std::vector<std::string> text(cells.size());
  for (std::size_t column = 0; !cells.empty() && column < cells.front().size(); ++column)
  {
    std::size_t width = 0;
    for (const std::vector<std::string> &line : cells)
      width = std::max(width, line[column].size());
    for (std::size_t k = 0; k < cells.size(); ++k)
    {
      const std::string padding(width - cells[k][column].size() + (column == 0 ? 0 : 2), ' ');
      text[k] += column == 0 ? cells[k][column] + padding : padding + cells[k][column];
    }
  }
  if (n_more > 0)
    text.push_back("and " + std::to_string(n_more) + " more, which are in the report");
  return join(text, "\n");
}

Record history_line(const Record &row, const Record &step)
{
  Record line = Record::object();
  for (const char *field : {"sweep_value", "refinements", "preconditioner"})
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
    if (row.contains("history") && !runs.empty() &&
        row.value("sweep_value", "") == runs.back()->value("sweep_value", ""))
      runs.back() = row["refinements"] != (*runs.back())["refinements"] ? &row : runs.back();
    else if (row.contains("history"))
      runs.push_back(&row);
  runs.erase(runs.begin(), runs.end() - static_cast<std::ptrdiff_t>(std::min(runs.size(), most_runs)));

  std::vector<Plot> plots{{"The solution in time", {"t"}, {"u"}},
                          {"The probes in time", {"t"}, {"u"}},
                          {"The flows out through the boundary", {"t"}, {"flow"}},
                          {"Iterations in each step", {"t"}, {"iterations"}}};
  plots[0].shows_zero = plots[1].shows_zero = false;
  for (std::size_t k = 0; k < runs.size(); ++k)
    add_history(*runs[k], runs[k]->contains("sweep_value") ? ", " + runs[k]->value("sweep_value", "") : "", k,
                plots);
  return plots;
}
} // namespace strata
