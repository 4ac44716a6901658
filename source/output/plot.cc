#include <strata/output/plot.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
/// Okabe and Ito's, which people with any colour vision can tell apart, and three more.
const std::vector<std::string> colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                       "#56b4e9", "#000000", "#882255", "#999933", "#888888"};

Record scale_for(const Axis &axis, const std::vector<double> &values)
{
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  Record scale{{"type", axis.is_logarithmic ? "logarithmic" : "linear"},
               {"title", {{"display", true}, {"text", axis.title}}}};
  if (axis.is_logarithmic)
    scale.update({{"min", std::pow(10, std::floor(std::log10(*low)))},
                  {"max", std::pow(10, std::ceil(std::log10(std::max(*high, 1.001 * *low))))}});
  else if (std::all_of(values.begin(), values.end(),
                       [](const double value) { return value == std::floor(value); }))
    scale["ticks"]["precision"] = 0;
  return scale;
}

Record dataset_for(const Series &series, const bool is_bars, const std::size_t n_categories)
{
  const std::vector<std::vector<int>> dashes{{}, {7, 4}, {2, 3}, {9, 3, 2, 3}};
  const std::string &colour = colours[series.colour % colours.size()];
  Record dataset{
      {"label", series.name}, {"borderColor", colour}, {"backgroundColor", colour}, {"data", Record::array()}};
  if (is_bars)
  {
    dataset["data"] = std::vector<Record>(n_categories);
    for (const auto &[x, y] : series.points)
      dataset["data"][static_cast<std::size_t>(x)] = y;
    return dataset;
  }
  std::vector<std::pair<double, double>> points = series.points;
  std::stable_sort(points.begin(), points.end(), [](const auto &a, const auto &b) { return a.first < b.first; });
  for (const auto &[x, y] : points)
    dataset["data"].push_back({{"x", x}, {"y", y}});
  dataset.update({{"showLine", true},
                  {"borderWidth", 2},
                  {"pointRadius", points.size() > 40 ? 0 : 3},
                  {"borderDash", dashes[(series.dashes + series.colour / colours.size()) % dashes.size()]}});
  return dataset;
}
} // namespace

void Plot::add(const std::string &name, const double at, const Record &value,
               const std::optional<std::pair<std::size_t, std::size_t>> style)
{
  if (!value.is_number() || !std::isfinite(value.get<double>()) || (y.is_logarithmic && value <= 0) ||
      (x.is_logarithmic && at <= 0))
    return;
  auto known = std::find_if(series.begin(), series.end(), [&](const Series &one) { return one.name == name; });
  if (known == series.end())
  {
    const auto [colour, dashes] = style.value_or(std::pair{series.size(), 0});
    known = series.insert(known, {name, {}, colour, dashes});
  }
  known->points.emplace_back(at, value);
}

Record Plot::to_chart() const
{
  const bool is_bars = !categories.empty();
  Record chart{{"type", is_bars ? "bar" : "scatter"}};
  std::vector<double> all_x;
  std::vector<double> all_y;
  for (const Series &one : series)
  {
    chart["data"]["datasets"].push_back(dataset_for(one, is_bars, categories.size()));
    for (const auto &[at, value] : one.points)
    {
      all_x.push_back(at);
      all_y.push_back(value);
    }
  }

  Record scales{{"x", scale_for(x, all_x)}, {"y", scale_for(y, all_y)}};
  scales["y"]["beginAtZero"] = shows_zero && !y.is_logarithmic;
  if (is_bars)
  {
    chart["data"]["labels"] = categories;
    scales["x"] = {{"type", "category"},
                   {"title", {{"display", !x.title.empty()}, {"text", x.title}}},
                   {"stacked", is_stacked}};
    scales["y"]["stacked"] = is_stacked;
  }
  chart["options"] = {
      {"animation", false}, {"maintainAspectRatio", false}, {"locale", "en-US"}, {"scales", scales}};
  chart["options"]["plugins"]["legend"] = {{"position", "bottom"},
                                           {"labels", {{"boxWidth", 22}, {"boxHeight", is_bars ? 10 : 0}}}};
  return chart;
}
} // namespace strata
