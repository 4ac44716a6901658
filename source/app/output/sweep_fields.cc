#include "app/output/sweep_fields.h"

#include <strata/base/text.h>

#include <numeric>
#include <set>

namespace strata
{
std::string sweep_label(const Row &row)
{
  return row.swept.empty() ? "" : row.swept.front().value + second_suffix(row);
}

std::string named_sweep_label(const Row &row)
{
  std::vector<std::string> parts;
  for (const Setting &swept : row.swept)
    parts.push_back(swept.value.find('=') != std::string::npos
                        ? swept.value
                        : swept.key.substr(swept.key.rfind('/') + 1) + " = " + swept.value);
  return join(parts, ", ");
}

std::string sweep_suffix(const Row &row)
{
  return row.swept.empty() ? "" : ", " + sweep_label(row);
}

std::string second_suffix(const Row &row)
{
  return row.swept.size() > 1 ? ", " + row.swept[1].value : "";
}

std::optional<std::size_t> swept_position(const Row &row, const std::string &key)
{
  for (std::size_t k = 0; k < row.swept.size(); ++k)
    if (row.swept[k].key == key)
      return k;
  return std::nullopt;
}

std::size_t TextList::position_of(const std::string &text)
{
  const auto [known, is_new] = positions.try_emplace(text, list.size());
  if (is_new)
    list.push_back(text);
  return known->second;
}

SweepAxis::SweepAxis(const Rows &rows)
    : axis{rows.empty() || rows.front().swept.empty() ? "" : rows.front().swept.front().key}
{
  for (const Row &row : rows)
    values.position_of(first_value(row));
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
