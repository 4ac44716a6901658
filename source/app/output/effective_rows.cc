#include "app/output/effective_rows.h"

#include "app/output/sweep_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
Record summary_of(const std::vector<double> &values)
{
  const auto n = static_cast<double>(values.size());
  const double mean = boost::accumulate(values, 0.0) / n;
  double squares = 0;
  for (const double value : values)
    squares += (value - mean) * (value - mean);
  return {{"files", values.size()},
          {"mean", mean},
          {"standard_deviation", n > 1 ? Record(std::sqrt(squares / (n - 1))) : Record()},
          {"minimum", *boost::min_element(values)},
          {"maximum", *boost::max_element(values)}};
}
} // namespace

Rows tensor_lines(const Row &row)
{
  Rows lines;
  for (unsigned k = 0; row.tensor && k < row.dimension; ++k)
    if (row.tensor->columns[k])
      lines.emplace_back(row).gradient = k;
  return lines;
}

std::string tensor_text(const Row &row, const Table &table, const std::string &remarks)
{
  std::vector<std::string> texts, brackets;
  for (const Row &line : tensor_lines(row))
  {
    if (row.tensor->lower_bound)
      brackets.push_back(to_text(of_row::at_least.value(line), 7) + " and " +
                         to_text(of_row::at_most.value(line), 7) + " in " + "xyz"[*line.gradient]);
    texts.push_back(texts.empty() ? table.row(line) + remarks : table.row(line, &row));
  }
  if (texts.empty())
    texts.push_back(table.row(row) + remarks);
  if (!brackets.empty())
    texts.push_back("The true value lies between " + join(brackets, ", between ") + ".");
  return join(texts, "\n");
}

Rows sweep_statistics(const Rows &rows)
{
  using namespace of_row;
  const ResultFields quantities{effective(0, 0),  effective(1, 1),  effective(2, 2), tortuosity_in(0),
                                tortuosity_in(1), tortuosity_in(2), volume_fraction};
  Rows groups;
  TextList names;
  std::vector<std::vector<double>> values;
  for (const Row &row : rows)
    for (const ResultField &quantity : quantities)
      if (const auto files = swept_position(row, "Problem/Coefficient file");
          files && row.has_converged() && !quantity(row).is_null())
      {
        Row which = row;
        which.swept.erase(which.swept.begin() + static_cast<std::ptrdiff_t>(*files));
        which.figures = {{"quantity", quantity.key}};
        const std::size_t group = names.position_of(join(
            {sweep_label(which), std::to_string(row.refinements), row.scheme, row.method, quantity.key}, "\n"));
        groups.resize(names.size(), which);
        values.resize(names.size());
        values[group].push_back(quantity(row));
      }
  for (std::size_t group = 0; group < groups.size(); ++group)
    groups[group].figures.update(summary_of(values[group]));
  return groups;
}

std::vector<Record> statistics_records(const Rows &statistics)
{
  using namespace of_row;
  std::vector<Record> records;
  for (const Row &line : statistics)
    records.emplace_back(to_record(line, {swept_key(0), swept_value(0), refinements, scheme, method}))
        .update(line.figures);
  return records;
}

std::string statistics_text(const Rows &statistics, const std::size_t width)
{
  using Style = Column::Style;
  std::vector<Column> columns{{"ref", of_row::refinements, Style::integer, 3},
                              {"scheme", of_row::scheme, Style::text, 9},
                              {"method", of_row::method, Style::text, 10, 0, 2},
                              {"quantity", of_row::figure("quantity"), Style::text, 15},
                              {"files", of_row::figure("files"), Style::integer, 5, 0, 3},
                              {"mean", of_row::figure("mean"), Style::general, 13, 7},
                              {"standard deviation", of_row::figure("standard_deviation"), Style::general, 10, 3},
                              {"minimum", of_row::figure("minimum"), Style::general, 13, 7, 1},
                              {"maximum", of_row::figure("maximum"), Style::general, 13, 7, 1}};
  if (!statistics.front().swept.empty())
    columns.insert(columns.begin(),
                   {statistics.front().swept.front().key, of_row::swept_value(0), Style::text, 12});
  const Table table = Table(columns).fitted(width);
  std::string text = table.heading();
  for (const Row &line : statistics)
    text += "\n" + table.row(line);
  return text;
}

std::vector<Plot> effective_plots(const Rows &rows)
{
  // All methods find the same, so the first stands for them.
  const auto is_shown = [&](const Row &row)
  {
    return row.tensor && row.has_converged() &&
           (row.method == rows.front().method || swept_position(row, "Solver/Preconditioners"));
  };
  const bool has_meshes =
      any_of(rows, [&](const Row &row) { return is_shown(row) && row.refinements != rows.front().refinements; });
  SweepAxis sweep(rows);
  const bool is_swept = sweep.has_several_values(), is_alone = !is_swept && !has_meshes;
  std::vector<Plot> plots;
  for (const auto &[subject, axis] :
       {std::pair{"Effective coefficient", "diagonal entry"}, {"Tortuosity", "tortuosity"}})
  {
    Plot plot =
        is_swept ? sweep.plot(subject, {axis}) : Plot{subject, {is_alone ? "direction" : "refinements"}, {axis}};
    plot.palette = Palette::quantities;
    TextList kinds, directions;
    for (const Row &row : rows)
      for (const Row &line : is_shown(row) ? tensor_lines(row) : Rows())
      {
        const std::string direction = of_row::gradient(line);
        const std::string kind = row.scheme +
                                 (is_swept && has_meshes ? ", refined " + std::to_string(row.refinements) : "") +
                                 second_suffix(row);
        const Record value = (plots.empty() ? of_row::flux(*line.gradient) : of_row::tortuosity)(line);
        if (is_alone)
          plot.add(kind, static_cast<double>(directions.position_of(direction)), value);
        else
          plot.add(std::string(direction).append(", ").append(kind),
                   is_swept ? sweep.position_of(row) : row.refinements, value,
                   {{*line.gradient, kinds.position_of(kind)}});
      }
    if (is_alone)
      plot.categories = directions.texts();
    plots.emplace_back(plot).choose_y_scale();
  }
  return plots;
}
} // namespace strata
