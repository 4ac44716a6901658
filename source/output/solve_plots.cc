#include <strata/base/text.h>
#include <strata/output/plot.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace strata
{
namespace
{
/// Texts in the order in which they first came up.
struct TextList : std::vector<std::string>
{
  std::map<std::string, std::size_t> positions;
};

std::size_t position_in(TextList &list, const std::string &entry)
{
  const auto [known, is_new] = list.positions.try_emplace(entry, list.size());
  if (is_new)
    list.push_back(entry);
  return known->second;
}

/// A number, or the last thing in a text such as "k = 1e6".
std::optional<double> number_in(const std::string &text)
{
  return to_number(text.substr(text.rfind('=') + 1));
}

/// Rows come in series, one for each preconditioner and value of the sweep.
class SolvePlots
{
public:
  SolvePlots(const std::vector<Record> &rows, std::string swept_key) : rows(rows), swept_key(std::move(swept_key))
  {
    TextList names;
    for (const Record &row : rows)
    {
      position_in(methods, method_of(row));
      position_in(values, row.value("sweep_value", ""));
      const std::size_t series = position_in(names, name_of(row));
      finest.resize(names.size(), &row);
      has_sizes = has_sizes || (*finest[series])["unknowns"] != row["unknowns"];
      if (row["unknowns"] >= (*finest[series])["unknowns"])
        finest[series] = &row;
    }

    // More curves could not be told apart. Those of a long sweep are thinned out evenly.
    constexpr std::size_t most_values = 40;
    const std::size_t step = (values.size() + most_values - 1) / most_values;
    for (const Record *row : finest)
      if (position_in(values, row->value("sweep_value", "")) % step == 0)
        shown.insert(name_of(*row));
    if (step > 1)
      thinning = " (one in " + std::to_string(step) + " values)";
  }

  std::vector<Plot> all()
  {
    std::vector<Plot> plots;
    for (const auto &[title, field] :
         {std::pair{"Iterations", "iterations"}, {"Condition number", "condition_number"}})
    {
      if (has_sizes)
        plots.push_back(against_size(title, field));
      if (values.size() > 1 || !has_sizes)
        plots.push_back(on_finest_meshes(title, field));
    }
    plots.insert(plots.end(),
                 {residuals(), times(), errors("Error in L2", "l2"), errors("Error in the H1 seminorm", "h1")});
    return plots;
  }

private:
  static std::string method_of(const Record &row)
  {
    return row["preconditioner"].get<std::string>() +
           (row.contains("scheme") ? ", " + row["scheme"].get<std::string>() : "");
  }

  static std::string name_of(const Record &row)
  {
    return method_of(row) + (row.contains("sweep_value") ? ", " + row["sweep_value"].get<std::string>() : "");
  }

  std::vector<const Record *> shown_rows() const
  {
    std::vector<const Record *> some;
    std::copy_if(finest.begin(), finest.end(), std::back_inserter(some),
                 [&](const Record *row) { return shown.count(name_of(*row)) > 0; });
    return some;
  }

  std::pair<std::size_t, std::size_t> style_of(const Record &row)
  {
    const std::size_t value = position_in(values, row.value("sweep_value", ""));
    return methods.size() > 1 ? std::pair{position_in(methods, method_of(row)), value}
                              : std::pair{value, std::size_t{0}};
  }

  Axis axis_for(const std::string &title, const char *field) const
  {
    double low = HUGE_VAL;
    double high = 0;
    for (const Record &row : rows)
      if (const double value = row.value(field, 0.0); value > 0)
      {
        low = std::min(low, value);
        high = std::max(high, value);
      }
    return {to_lower(title), high > 30 * low};
  }

  Plot against_size(const std::string &title, const char *field)
  {
    Plot plot{title + " against size" + thinning, {"unknowns", true}, axis_for(title, field)};
    for (const Record &row : rows)
      if (shown.count(name_of(row)) > 0)
        plot.add(name_of(row), row["unknowns"], row.value(field, Record()), style_of(row));
    return plot;
  }

  Plot on_finest_meshes(const std::string &title, const char *field)
  {
    Plot plot{title + (values.size() > 1 ? " against " + swept_key : "") +
                  (has_sizes ? ", on the finest mesh" : ""),
              {values.size() > 1 ? swept_key : ""},
              axis_for(title, field)};
    std::vector<double> numbers;
    for (const std::string &value : values)
      if (const std::optional<double> number = number_in(value))
        numbers.push_back(*number);
    const auto [low, high] = std::minmax_element(numbers.begin(), numbers.end());
    if (numbers.size() < values.size() || *low == *high)
      plot.categories = values.size() > 1 ? values : methods;
    else
      plot.x.is_logarithmic = *low > 0 && *high >= 100 * *low;

    for (const Record *row : finest)
    {
      const std::size_t value = position_in(values, row->value("sweep_value", ""));
      const std::size_t method = position_in(methods, method_of(*row));
      plot.add(methods[method],
               plot.categories.empty() ? numbers[value] : static_cast<double>(values.size() > 1 ? value : method),
               row->value(field, Record()), {{method, 0}});
    }
    plot.is_stacked = values.size() == 1; // so that each bar has its category to itself
    return plot;
  }

  Plot residuals()
  {
    constexpr std::size_t most_points = 300;
    Plot plot{(has_sizes ? "Residual history, on the finest mesh" : "Residual history") + thinning,
              {"iteration"},
              {"|r| / |b|", true}};
    for (const Record *row : shown_rows())
    {
      const Record &history = (*row)["residual_history"];
      for (std::size_t i = 0; i < history.size(); ++i)
        if (i % (history.size() / most_points + 1) == 0 || i + 1 == history.size())
          plot.add(name_of(*row), static_cast<double>(i), history[i], style_of(*row));
    }
    return plot;
  }

  Plot times() const
  {
    Plot plot{(has_sizes ? "Time by stage, on the finest mesh" : "Time by stage") + thinning, {""}, {"seconds"}};
    plot.is_stacked = true;
    for (const Record *row : shown_rows())
    {
      for (const auto &[stage, field] : {std::pair{"solve", "solve_seconds"},
                                         {"set-up", "setup_seconds"},
                                         {"discretization", "discretization_seconds"}})
        plot.add(stage, static_cast<double>(plot.categories.size()), (*row)[field]);
      plot.categories.push_back(name_of(*row));
    }
    return plot;
  }

  /// All preconditioners have the same solution, so one of them stands for all.
  Plot errors(const std::string &title, const std::string &norm) const
  {
    Plot plot{title + thinning, {"unknowns", true}, {"error", true}};
    for (const Record *last : shown_rows())
    {
      if (method_of(*last) != methods.front() && swept_key != "Solver/Preconditioners")
        continue;
      const std::string rate =
          last->contains(norm + "_rate") ? ", rate " + to_text((*last)[norm + "_rate"], 3) : "";
      for (const Record &row : rows)
        if (name_of(row) == name_of(*last) && row["converged"])
          plot.add(name_of(row) + rate, row["unknowns"], row.value(norm + "_error", Record()));
    }
    return plot;
  }

  const std::vector<Record> &rows;
  std::string swept_key;
  TextList methods, values;
  /// The series that get curves of their own.
  std::set<std::string> shown;
  std::string thinning;
  /// The largest row of each series.
  std::vector<const Record *> finest;
  bool has_sizes = false;
};
} // namespace

std::vector<Plot> solve_plots(const std::vector<Record> &rows, const std::string &swept_key)
{
  return SolvePlots(rows, swept_key).all();
}
} // namespace strata
