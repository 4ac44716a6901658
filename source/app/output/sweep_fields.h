#pragma once

#include "app/output/plot.h"

#include <map>

// How rows say which step of a sweep they belong to.
namespace strata
{
/// The values of both keys, or nothing without a sweep.
std::string sweep_label(const Row &row);

/// The same for a reader who may not know the keys, as in "Degree = 2".
std::string named_sweep_label(const Row &row);

/// The values after a comma, for the end of a name.
std::string sweep_suffix(const Row &row);

/// The same with only the second value.
std::string second_suffix(const Row &row);

/// Which of the swept keys that is, if any.
std::optional<std::size_t> swept_position(const Row &row, const std::string &key);

/// Texts in the order in which they first came up.
class TextList
{
public:
  /// A new one goes to the end.
  std::size_t position_of(const std::string &text);

  const std::vector<std::string> &texts() const { return list; }

  std::size_t size() const { return list.size(); }

private:
  std::vector<std::string> list;
  std::map<std::string, std::size_t> positions;
};

/// The values of the first swept key as the x axis of plots. They are numbers if all are like "3" or "k = 1e6",
/// and otherwise categories.
class SweepAxis
{
public:
  SweepAxis(const Rows &rows);

  bool has_several_values() const { return values.size() > 1; }

  /// An empty one, with the title "<subject> against <key>".
  Plot plot(const std::string &subject, const Axis &y) const;

  double position_of(const Row &row) { return positions.at(values.position_of(first_value(row))); }

private:
  static std::string first_value(const Row &row) { return row.swept.empty() ? "" : row.swept.front().value; }

  TextList values;
  std::vector<double> positions;
  bool has_numbers = true;
  Axis axis;
};
} // namespace strata
