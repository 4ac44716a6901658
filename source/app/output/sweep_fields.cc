#include "app/output/sweep_fields.h"

#include <strata/base/text.h>

#include <numeric>
#include <set>

namespace strata
{
std::string sweep_label(const Record &row)
{
  return row.value("sweep_value", "") + second_suffix(row);
}

std::string named_sweep_label(const Record &row)
{
  std::vector<std::string> parts;
  for (const SweepFields &fields : sweep_fields)
    if (row.contains(fields.value))
    {
      const std::string key = row.value(fields.parameter, ""), value = row[fields.value];
      const bool has_name = key.empty() || value.find('=') != std::string::npos;
      parts.push_back(has_name ? value : key.substr(key.rfind('/') + 1) + " = " + value);
    }
  return join(parts, ", ");
}

std::string sweep_suffix(const Record &row)
{
  return row.contains("sweep_value") ? ", " + sweep_label(row) : "";
}

std::string second_suffix(const Record &row)
{
  return row.contains("second_sweep_value") ? ", " + row.value("second_sweep_value", "") : "";
}

Record swept_value(const Record &row, const std::string &key)
{
  for (const SweepFields &fields : sweep_fields)
    if (row.value(fields.parameter, "") == key)
      return row[fields.value];
  return {};
}

std::size_t TextList::position_of(const std::string &text)
{
  const auto [known, is_new] = positions.try_emplace(text, list.size());
  if (is_new)
    list.push_back(text);
  return known->second;
}

SweepAxis::SweepAxis(const std::vector<Record> &rows, const std::string &swept_key) : axis{swept_key}
{
  for (const Record &row : rows)
    values.position_of(row.value("sweep_value", ""));
  std::set<std::string> names;
  std::set<double> numbers;
  for (const std::string &value : values.texts())
  {
    const std::size_t start = value.rfind('=') + 1;
    names.insert(trim(value.substr(0, start)));
    if (const std::optional<double> number = to_number(value.substr(start)))
      numbers.insert(positions.emplace_back(*number));
  }
  has_numbers = names.size() == 1 && numbers.size() == values.size();
  if (!has_numbers)
  {
    positions.resize(values.size());
    std::iota(positions.begin(), positions.end(), 0);
    return;
  }
  if (const std::string &name = *names.begin(); name.size() > 1 && name.find(',') == std::string::npos)
    axis.title = trim(name.substr(0, name.size() - 1));
  axis.is_logarithmic = *numbers.begin() > 0 && *numbers.rbegin() >= 50 * *numbers.begin();
}

Plot SweepAxis::plot(const std::string &subject, const Axis &y) const
{
  return {
      subject + " against " + axis.title, axis, y, {}, has_numbers ? std::vector<std::string>() : values.texts()};
}
} // namespace strata
