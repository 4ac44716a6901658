#include "base/ranges.h"

#include <strata/settings/settings.h>

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
namespace
{
std::string comparable_key(const std::string &key)
{
  return comparable(join(split(key, '/'), "/"));
}

std::string last_part(const std::string &key)
{
  return key.substr(key.rfind('/') + 1);
}
} // namespace

Settings::Settings() : declared(declare_parameters()), were_set(declared.size(), false)
{
  for (const Declaration &declaration : declared)
    values.push_back({declaration.key, declaration.default_value});
}

std::optional<std::string> Settings::find_key(const std::string &key) const
{
  for (const Declaration &declaration : declared)
    if (comparable_key(declaration.key) == comparable_key(key))
      return declaration.key;
  return std::nullopt;
}

std::string Settings::advise_on_key(const std::string &key) const
{
  std::vector<std::string> keys, in_other_sections;
  for (const Declaration &declaration : declared)
    if (comparable(last_part(keys.emplace_back(declaration.key))) == comparable(last_part(key)))
      in_other_sections.push_back(in_quotes(declaration.key));
  if (!in_other_sections.empty())
    return " Did you mean " + join(in_other_sections, " or ") + "?";
  const std::string nearest = suggestion(key, keys);
  return nearest.empty() ? " strata --print-defaults lists them." : nearest;
}

void Settings::set(const Setting &setting)
{
  const std::optional<std::string> key = find_key(setting.key);
  if (!key)
    setting.reject("there is no such parameter." + advise_on_key(setting.key));
  if (setting.value.find_first_of("\n\r") != std::string::npos)
    setting.reject("a value must be a single line.");
  values[index_of(*key)] = {*key, setting.value, setting.file, setting.line};
  were_set[index_of(*key)] = true;
}

void Settings::set_from_argument(const std::string &assignment)
{
  const std::size_t sign = assignment.find('=');
  if (sign == std::string::npos)
    throw InputError("--set " + in_quotes(assignment) + ": it must have the form 'Section/Key=value'.");
  set({trim(assignment.substr(0, sign)), trim(assignment.substr(sign + 1))});
}

std::size_t Settings::index_of(const std::string &key) const
{
  const auto place =
      boost::find_if(declared, [&](const Declaration &declaration) { return declaration.key == key; });
  if (place == declared.end())
    throw std::logic_error("the parameter " + key + " is not declared");
  return place - declared.begin();
}

Settings Settings::with_implied_defaults() const
{
  Parameters given = read_as_they_are();
  Settings implied = *this;
  for (std::size_t i = 0; i < declared.size(); ++i)
  {
    if (!declared[i].implied_default)
      continue;
    implied.declared[i].default_value = declared[i].implied_default(*this, given);
    if (!were_set[i])
      implied.values[i].value = implied.declared[i].default_value;
    declared[i].read(implied.values[i], given);
  }
  return implied;
}

Parameters Settings::read() const
{
  return with_implied_defaults().read_as_they_are();
}

Parameters Settings::read_as_they_are() const
{
  Parameters parameters{};
  for (std::size_t i = 0; i < declared.size(); ++i)
    declared[i].read(values[i], parameters);
  return parameters;
}
} // namespace strata
