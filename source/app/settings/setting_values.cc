#include <strata/settings/setting_values.h>

#include <cmath>

namespace strata
{
bool read_bool(const Setting &setting)
{
  return read_choice<bool>(
      setting, {{"true", true}, {"false", false}, {"yes", true}, {"no", false}, {"on", true}, {"off", false}});
}

unsigned read_integer(const Setting &setting, const unsigned lowest, const unsigned highest)
{
  const std::optional<double> value = to_number(setting.value);
  if (!value || *value != std::floor(*value) || *value < lowest || *value > highest)
    setting.reject("it must be a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest) +
                   ".");
  return static_cast<unsigned>(*value);
}

double read_number(const Setting &setting, const double lowest, const double highest)
{
  const std::optional<double> value = to_number(setting.value);
  if (!value || *value < lowest || *value > highest)
    setting.reject("it must be a number from " + to_text(lowest) + " to " + to_text(highest) + ".");
  return *value;
}

std::vector<double> read_by_direction(const Setting &setting, const unsigned dimension)
{
  std::vector<double> values;
  for (const std::string &entry : split(setting.value, ','))
  {
    const std::optional<double> value = to_number(entry);
    if (!value)
      setting.reject(in_quotes(entry) + " is not a number.");
    values.push_back(*value);
  }
  if (values.size() != 1 && values.size() != dimension)
    setting.reject("it needs one number, or one for each direction, and the dimension is " +
                   std::to_string(dimension) + ".");
  values.resize(dimension, values.front());
  return values;
}
} // namespace strata
