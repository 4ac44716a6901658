#pragma once

#include <strata/base/setting.h>

#include <functional>
#include <optional>
#include <vector>

namespace strata
{
/// Problem/Labels: a factor for each value or range of values in a file. The later entry wins.
class Labels
{
public:
  struct Entry
  {
    std::string name;
    double lowest, highest, factor;
  };

  /// The setting that says that the values are the factors, and has no entries.
  static constexpr std::string_view as_factors = "values";

  /// The function gives the value of a factor's formula.
  Labels(const Setting &setting, const std::function<double(const std::string &)> &evaluate);

  /// The position of the entry for a value, or nothing.
  std::optional<std::size_t> find(double value) const;

  const Setting setting;
  std::vector<Entry> entries;
};
} // namespace strata
