#include "fields/labels.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
Labels::Labels(const Setting &setting, const std::function<double(const std::string &)> &evaluate)
    : setting(setting)
{
  constexpr std::size_t most_entries = 256;
  for (const std::string &entry : split(to_lower(setting.value) == as_factors ? "" : setting.value, ';'))
  {
    const std::size_t colon = entry.find(':');
    const std::string name = trim(entry.substr(0, colon));
    const std::size_t dots = name.find("..");
    const std::optional<double> lowest = to_number(name.substr(0, dots));
    const std::optional<double> highest = dots == std::string::npos ? lowest : to_number(name.substr(dots + 2));
    if (colon == std::string::npos || !lowest || !highest || *highest < *lowest)
      setting.reject(in_quotes(entry) + " must have the form 'value: factor' or 'lowest..highest: factor'.");
    const double factor = evaluate(trim(entry.substr(colon + 1)));
    if (factor < 0)
      setting.reject("the factor of " + in_quotes(name) + " is " + to_text(factor) +
                     ", but must not be negative.");
    if (entries.size() == most_entries)
      setting.reject("it can have at most 256 entries. Use ranges, or a file with the factors themselves.");
    entries.push_back({name, *lowest, *highest, factor});
  }
}

std::optional<std::size_t> Labels::find(const double value) const
{
  // A file in single precision has 0.1 only nearly.
  const auto is_near = [value](const double bound)
  { return bound != std::floor(bound) && static_cast<float>(bound) == value; };
  for (std::size_t k = entries.size(); k-- > 0;)
    if ((value >= entries[k].lowest || is_near(entries[k].lowest)) &&
        (value <= entries[k].highest || is_near(entries[k].highest)))
      return k;
  return std::nullopt;
}
} // namespace strata
