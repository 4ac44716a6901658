#include "app/output/plot.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <array>
#include <cmath>

namespace strata
{
namespace
{
const std::vector<std::string> &colours_of(const Palette palette)
{
  // The first are Okabe and Ito's, which people with any colour vision can tell apart.
  static const std::array<std::vector<std::string>, 3> colours{
      {{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255"},
       {"#4b2e83", "#8c8c00", "#c2185b", "#00606b", "#7b4a12", "#9575cd", "#558b2f", "#607d8b"},
       {"#c4c4c4", "#858585", "#333333"}}};
  return colours.at(static_cast<std::size_t>(palette));
}

std::string superscript(const int number)
{
  const std::array<const char *, 10> digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text;
  for (const char letter : std::to_string(number))
    text += letter == '-' ? "⁻" : digits.at(letter - '0');
  return text;
}

/// Round numbers that enclose the values, with their labels. A short axis gets 2 and 5 between the powers of ten.
Record logarithmic_ticks(const double low, const double high)
{
  const double decades = std::log10(high) - std::log10(low);
  const std::vector<int> factors = decades < 2.5 ? std::vector{1, 2, 5} : std::vector{1};
  const int stride = 1 + static_cast<int>(decades / 9);
  Record ticks = Record::array();
  for (auto power = static_cast<int>(stride * std::floor(std::log10(low) / stride));; power += stride)
    for (const int factor : factors)
    {
      const double value = factor * std::pow(10.0, power);
      if (value <= low)
        ticks.clear();
      const std::string power_of_ten = (factor == 1 ? "10" : std::to_string(factor) + "·10") + superscript(power);
      ticks.push_back({{"value", value}, {"label", low >= 1e-3 && high <= 1e4 ? to_text(value) : power_of_ten}});
      if (value >= high)
        return ticks;
    }
}

/// A bar on a logarithmic axis needs room to start from, and room for its label.
Record scale_for(const Axis &axis, const std::vector<double> &values, const bool has_bars)
{
  Record scale{{"type", "linear"}, {"title", {{"display", !axis.title.empty()}, {"text", axis.title}}}};
  if (values.empty())
    return scale;
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  if (axis.is_logarithmic && *high >= 2 * *low && *low > 1e-290 && *high < 1e290)
  {
    const Record ticks = logarithmic_ticks(*low / (has_bars ? 2 : 1), *high);
    scale.update({{"type", "logarithmic"},
                  {"min", ticks.front()["value"]},
                  {"max", ticks.back()["value"]},
                  {"places", ticks}});
  }
  else if (all_of(values, [](const double value) { return value == std::floor(value); }))
  {
    scale["ticks"]["precision"] = 0;
    if (*high - *low < 2)
      scale.update({{"suggestedMin", *low > 0 ? *low - 1 : *low}, {"suggestedMax", *low + 2}});
  }
  return scale;
}

Record dataset_for(const Series &series, const Plot &plot)
{
  const std::vector<std::vector<int>> dashes{{}, {7, 4}, {2, 3}, {9, 3, 2, 3}};
  const std::vector<std::string> &colours = colours_of(plot.palette);
  const std::string &colour = colours[series.colour % colours.size()];
  Record dataset{
      {"label", series.name}, {"borderColor", colour}, {"backgroundColor", colour}, {"data", Record::array()}};
  if (!plot.categories.empty() && !plot.has_strips)
  {
    dataset["data"] = std::vector<Record>(plot.categories.size());
    for (const auto &[x, y] : series.points)
      dataset["data"][static_cast<std::size_t>(x)] = y;
    // Bars have no dashes, so they get paler instead.
    dataset.update({{"backgroundColor", colour + std::array{"", "b0", "70", "40"}[series.dashes % 4]},
                    {"minBarLength", 2},
                    {"maxBarThickness", 60}});
    return dataset;
  }
  std::vector<std::pair<double, double>> points = series.points;
  boost::stable_sort(points, [](const auto &a, const auto &b) { return a.first < b.first; });
  for (const auto &[x, y] : points)
    dataset["data"].push_back(plot.has_strips
                                  ? Record{{"x", y}, {"y", plot.categories[static_cast<std::size_t>(x)]}}
                                  : Record{{"x", x}, {"y", y}});
  dataset.update({{"showLine", true},
                  {"clip", false},
                  {"borderWidth", 2},
                  {"pointRadius", plot.has_strips      ? 4
                                  : points.size() > 40 ? 0
                                                       : 3},
                  {"borderDash", dashes[(series.dashes + series.colour / colours.size()) % dashes.size()]}});
  return dataset;
}
} // namespace

bool Plot::compares() const
{
  return any_of(series,
                [&](const Series &one)
                {
                  return is_horizontal || (!categories.empty() && series.size() > 1) ||
                         any_of(one.points, [&](const auto &point)
                                { return point.first != series.front().points.front().first; });
                });
}

void Plot::choose_y_scale()
{
  double low = HUGE_VAL, high = 0;
  for (const Series &one : series)
    for (const auto &point : one.points)
    {
      low = std::min(low, point.second);
      high = std::max(high, point.second);
    }
  y.is_logarithmic = low > 0 && high > 30 * low;
}

void Plot::add(const std::string &name, const double at, const Record &value,
               const std::optional<std::pair<std::size_t, std::size_t>> style)
{
  if (!value.is_number() || !std::isfinite(value.get<double>()) || (y.is_logarithmic && value <= 0) ||
      (x.is_logarithmic && at <= 0))
    return;
  auto known = boost::find_if(series, [&](const Series &one) { return one.name == name; });
  if (known == series.end())
  {
    const auto [colour, dashes] = style.value_or(std::pair{series.size(), 0});
    known = series.insert(known, {name, {}, colour, dashes});
  }
  known->points.emplace_back(at, value);
}

Record Plot::to_chart() const
{
  const bool is_bars = !categories.empty() && !has_strips;
  Record chart{{"type", is_bars ? "bar" : "scatter"}};
  std::vector<double> all_x;
  std::vector<double> all_y;
  for (const Series &one : series)
  {
    chart["data"]["datasets"].push_back(dataset_for(one, *this));
    for (const auto &[at, value] : one.points)
    {
      all_x.push_back(at);
      all_y.push_back(value);
    }
  }

  Record along = scale_for(x, all_x, false), across = scale_for(y, all_y, is_bars);
  across["beginAtZero"] = (shows_zero || is_bars) && across["type"] == "linear";
  if (!categories.empty())
  {
    chart["data"]["labels"] = categories;
    along = {{"type", "category"},
             {"title", along["title"]},
             {"offset", true},
             {"labels", categories},
             {"stacked", is_stacked}};
    across["stacked"] = is_stacked;
  }
  chart["options"] = {{"animation", false},
                      {"maintainAspectRatio", false},
                      {"locale", "en-US"},
                      {"indexAxis", is_horizontal && is_bars ? "y" : "x"},
                      {"scales", {{"x", is_horizontal ? across : along}, {"y", is_horizontal ? along : across}}}};
  const bool are_named_by_axis = has_strips || (is_bars && is_stacked);
  chart["options"]["plugins"]["legend"] = {{"display", !are_named_by_axis && series.size() <= 24},
                                           {"position", "bottom"},
                                           {"labels", {{"boxWidth", 22}, {"boxHeight", 10}}}};
  return chart;
}
} // namespace strata
