#pragma once

#include "app/output/plot.h"

#include <array>
#include <map>

// How rows say which step of a sweep they belong to.
namespace strata
{
struct SweepFields
{
  const char *parameter, *value;
};

inline constexpr std::array<SweepFields, 2> sweep_fields{
    {{"sweep_parameter", "sweep_value"}, {"second_sweep_parameter", "second_sweep_value"}}};

/// The values of both keys, or nothing without a sweep.
std::string sweep_label(const Record &row);

/// The same for a reader who may not know the keys, as in "Degree = 2".
std::string named_sweep_label(const Record &row);

/// The values after a comma, for the end of a name.
std::string sweep_suffix(const Record &row);

/// The same with only the second value.
std::string second_suffix(const Record &row);

/// The value that the sweep gives this key, or null.
Record swept_value(const Record &row, const std::string &key);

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
  SweepAxis(const std::vector<Record> &rows, const std::string &swept_key);

  bool has_several_values() const { return values.size() > 1; }

  /// An empty one, with the title "<subject> against <key>".
  Plot plot(const std::string &subject, const Axis &y) const;

  double position_of(const Record &row) { return positions.at(values.position_of(row.value("sweep_value", ""))); }

private:
  TextList values;
  std::vector<double> positions;
  bool has_numbers = true;
  Axis axis;
};
} // namespace strata
