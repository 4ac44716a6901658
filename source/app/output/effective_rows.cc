#include "app/output/effective_rows.h"

#include "app/output/sweep_fields.h"

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace strata
{
namespace
{
std::string axis(const std::size_t k)
{
  return {"xyz"[k]};
}

Record diagonal_of(const EffectiveTensor &tensor)
{
  Record entries = Record::array();
  for (unsigned k = 0; k < tensor.dimension; ++k)
    entries.push_back(tensor.columns[k] ? Record((*tensor.columns[k])[k]) : Record());
  return entries;
}

Record summary_of(const std::vector<double> &values)
{
  const auto n = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / n;
  double squares = 0;
  for (const double value : values)
    squares += (value - mean) * (value - mean);
  return {{"files", values.size()},
          {"mean", mean},
          {"standard_deviation", n > 1 ? Record(std::sqrt(squares / (n - 1))) : Record()},
          {"minimum", *std::min_element(values.begin(), values.end())},
          {"maximum", *std::max_element(values.begin(), values.end())}};
}

/// The position of an item in a list, at whose end it is put if it is new.
template <typename Item>
std::size_t position_of(std::vector<Item> &list, const Item &item)
{
  const std::size_t position = std::find(list.begin(), list.end(), item) - list.begin();
  if (position == list.size())
    list.push_back(item);
  return position;
}
} // namespace

void add_tensor(const EffectiveTensor &tensor, const Point &means, const double volume_fraction, Record &row)
{
  // The entries also stand alone, for a spreadsheet.
  Record matrix = Record::array(), tortuosities = Record::array(), alone = Record::object();
  for (unsigned i = 0; i < tensor.dimension; ++i)
  {
    matrix.push_back(Record::array());
    for (unsigned j = 0; j < tensor.dimension; ++j)
      matrix[i].push_back(tensor.columns[j] ? alone["effective_" + axis(i) + axis(j)] = (*tensor.columns[j])[i]
                                            : Record());
  }
  for (unsigned k = 0; k < tensor.dimension; ++k)
  {
    const double entry = tensor.columns[k].value_or(Point{})[k];
    tortuosities.push_back(entry > 0 ? alone["tortuosity_" + axis(k)] = means[k] / entry : Record());
  }
  row.update(
      {{"effective_coefficient", matrix}, {"volume_fraction", volume_fraction}, {"tortuosity", tortuosities}});
  row.update(alone);
}

void add_bracket(const EffectiveTensor &lower, const EffectiveTensor &upper, Record &row)
{
  row.update({{"effective_at_least", diagonal_of(lower)}, {"effective_at_most", diagonal_of(upper)}});
}

std::vector<Record> tensor_lines(const Record &row)
{
  std::vector<Record> lines;
  const Record matrix = row.value("effective_coefficient", Record::array());
  for (std::size_t j = 0; j < matrix.size(); ++j)
    if (!matrix[j][j].is_null())
    {
      Record &line = lines.emplace_back(row);
      line.update({{"gradient", axis(j)}, {"tortuosity", row["tortuosity"][j]}});
      for (std::size_t i = 0; i < matrix.size(); ++i)
        line["flux_" + axis(i)] = matrix[i][j];
      if (row.contains("effective_at_least"))
        line.update({{"at_least", row["effective_at_least"][j]}, {"at_most", row["effective_at_most"][j]}});
    }
  return lines;
}

std::string tensor_text(const Record &row, const Table &table, const std::string &remarks)
{
  std::vector<std::string> texts, brackets;
  for (Record line : tensor_lines(row))
  {
    if (line.contains("at_least"))
      brackets.push_back(to_text(line["at_least"], 7) + " and " + to_text(line["at_most"], 7) + " in " +
                         line["gradient"].get<std::string>());
    for (const auto &item : line.items())
      if (!texts.empty() && row.contains(item.key()) && item.key() != "tortuosity")
        item.value() = "";
    texts.push_back(table.row(line) + (texts.empty() ? remarks : ""));
  }
  if (texts.empty())
    texts.push_back(table.row(row) + remarks);
  if (!brackets.empty())
    texts.push_back("The true value lies between " + join(brackets, ", between ") + ".");
  return join(texts, "\n");
}

std::vector<Record> sweep_statistics(const std::vector<Record> &rows)
{
  const std::string files = "Problem/Coefficient file";
  std::vector<Record> groups;
  std::vector<std::vector<double>> values;
  for (const Record &row : rows)
    for (const char *quantity : {"effective_xx", "effective_yy", "effective_zz", "tortuosity_x", "tortuosity_y",
                                 "tortuosity_z", "volume_fraction"})
      if (row.contains(quantity) && row["converged"] && !swept_value(row, files).is_null())
      {
        Record which = Record::object();
        if (const SweepFields &other = sweep_fields[row["sweep_parameter"] == files ? 1 : 0];
            row.contains(other.value))
          which = {{"sweep_parameter", row[other.parameter]}, {"sweep_value", row[other.value]}};
        which.update({{"refinements", row["refinements"]},
                      {"scheme", row["scheme"]},
                      {"preconditioner", row["preconditioner"]},
                      {"quantity", quantity}});
        const std::size_t group = position_of(groups, which);
        values.resize(groups.size());
        values[group].push_back(row[quantity]);
      }
  for (std::size_t group = 0; group < groups.size(); ++group)
    groups[group].update(summary_of(values[group]));
  return groups;
}

std::string statistics_text(const std::vector<Record> &statistics, const std::size_t width)
{
  using Style = Column::Style;
  std::vector<Column> columns{{"ref", "refinements", Style::integer, 3},
                              {"scheme", "scheme", Style::text, 9},
                              {"method", "preconditioner", Style::text, 10, 0, 2},
                              {"quantity", "quantity", Style::text, 15},
                              {"files", "files", Style::integer, 5, 0, 3},
                              {"mean", "mean", Style::general, 13, 7},
                              {"standard deviation", "standard_deviation", Style::general, 10, 3},
                              {"minimum", "minimum", Style::general, 13, 7, 1},
                              {"maximum", "maximum", Style::general, 13, 7, 1}};
  if (statistics.front().contains("sweep_value"))
    columns.insert(columns.begin(), {statistics.front()["sweep_parameter"], "sweep_value", Style::text, 12});
  const Table table = Table(columns).fitted(width);
  std::string text = table.heading();
  for (const Record &line : statistics)
    text += "\n" + table.row(line);
  return text;
}

std::vector<Plot> effective_plots(const std::vector<Record> &rows, const std::string &swept_key)
{
  // All methods find the same, so the first stands for them.
  const auto is_shown = [&](const Record &row)
  {
    return row.contains("effective_coefficient") && row["converged"] &&
           (row["preconditioner"] == rows.front().value("preconditioner", "") ||
            !swept_value(row, "Solver/Preconditioners").is_null());
  };
  const bool has_meshes =
      std::any_of(rows.begin(), rows.end(),
                  [&](const Record &row)
                  { return is_shown(row) && row["refinements"] != rows.front().value("refinements", 0); });
  SweepAxis sweep(rows, swept_key);
  const bool is_swept = sweep.has_several_values(), is_alone = !is_swept && !has_meshes;
  std::vector<Plot> plots;
  for (const auto &[subject, axis] :
       {std::pair{"Effective coefficient", "diagonal entry"}, {"Tortuosity", "tortuosity"}})
  {
    Plot plot =
        is_swept ? sweep.plot(subject, {axis}) : Plot{subject, {is_alone ? "direction" : "refinements"}, {axis}};
    plot.palette = Palette::quantities;
    TextList kinds;
    for (const Record &row : rows)
      for (const Record &line : is_shown(row) ? tensor_lines(row) : std::vector<Record>())
      {
        const std::string direction = line["gradient"];
        const std::string kind = row.value("scheme", "") +
                                 (is_swept && has_meshes ? ", refined " + row["refinements"].dump() : "") +
                                 second_suffix(row);
        const Record &value = line[plots.empty() ? "flux_" + direction : "tortuosity"];
        if (is_alone)
          plot.add(kind, static_cast<double>(position_of(plot.categories, direction)), value);
        else
          plot.add(std::string(direction).append(", ").append(kind),
                   is_swept ? sweep.position_of(row) : row["refinements"].get<double>(), value,
                   {{direction[0] - 'x', kinds.position_of(kind)}});
      }
    plots.emplace_back(plot).choose_y_scale();
  }
  return plots;
}
} // namespace strata
