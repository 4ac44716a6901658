#pragma once

#include "app/output/result_fields.h"

#include <optional>
#include <vector>

namespace strata
{
struct Axis
{
  std::string title;
  /// It stays linear if the values lie close together.
  bool is_logarithmic = false;
};

struct Series
{
  std::string name;
  std::vector<std::pair<double, double>> points = {};
  /// Series with the same number have the same colour. The second tells them apart by their dashes.
  std::size_t colour = 0, dashes = 0;
};

/// A colour means the same throughout a report, so other things than methods have colours of their own.
enum class Palette
{
  methods,
  quantities,
  stages
};

struct Plot
{
  std::string title;
  Axis x, y;
  std::vector<Series> series = {};
  /// If there are any, x is a position in this list, and the series are bars.
  std::vector<std::string> categories = {};
  bool is_stacked = false;
  /// On a linear y axis.
  bool shows_zero = true;
  Palette palette = Palette::methods;
  /// The categories run down the side, and bars have their values written beside them.
  bool is_horizontal = false;
  /// In the place of bars: the points of each category, on a line.
  bool has_strips = false;

  /// Whether it has more than a single value of x to show.
  bool compares() const;

  /// Makes the y axis logarithmic if its values are positive and differ widely.
  void choose_y_scale();

  /// Adds to the series of that name, which is made if it is new. What is no number, or cannot be shown on the
  /// axes, is left out.
  void add(const std::string &name, double at, const Record &value,
           std::optional<std::pair<std::size_t, std::size_t>> style = {});

  /// The argument for Chart.js.
  Record to_chart() const;
};

/// The plots that these rows can fill.
std::vector<Plot> solve_plots(const Rows &rows);
Plot estimate_plot(const Rows &rows);
std::vector<Plot> hierarchy_plots(const Rows &rows);
std::vector<Plot> interpolation_plots(const Rows &rows);
} // namespace strata
