#pragma once

#include <strata/base/setting.h>

#include <optional>
#include <vector>

namespace strata
{
/// Problem/Labels: a factor for each value or range of values in a file. The later entry wins.
struct Labels
{
  struct Entry
  {
    std::string name;
    double lowest, highest, factor;
  };

  /// The setting that says that the values are the factors, and has no entries.
  static constexpr std::string_view as_factors = "values";

  /// The position of the entry for a value, or nothing.
  std::optional<std::size_t> find(double value) const;

  Setting setting = {};
  std::vector<Entry> entries = {};
};
} // namespace strata
