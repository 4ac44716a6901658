#include "app/settings/sweep.h"

#include "app/formulas/table_list.h"

#include "base/ranges.h"
#include "formats/fields/read_field.h"
#include "formats/text/files.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// The files that fit a pattern, in the order of their names. Any other value stands for itself.
std::vector<std::string> files_of_value(const Setting &list, const std::string &value)
{
  const Setting pattern{list.key, value, list.file};
  if (std::error_code ignored; value.find_first_of("*?[") == std::string::npos ||
                               value.find(';') != std::string::npos ||
                               std::filesystem::exists(pattern.input_path(), ignored))
    return {value};
  std::vector<std::string> names = matching_files(list.file.parent_path(), value);
  if (names.empty())
    list.reject("no file fits the pattern " + in_quotes(value) + ".");
  return names;
}

std::vector<std::string> sweep_values(const Setting &setting, const bool are_files)
{
  std::vector<std::string> values;
  for (std::string value : split(setting.value, ';'))
  {
    if (value.front() == '{' && value.back() == '}')
      value = trim(value.substr(1, value.size() - 2));
    for (const std::string &one : are_files ? files_of_value(setting, value) : std::vector{value})
      values.push_back(one);
  }
  return values;
}

std::string absolute_path(const Setting &setting)
{
  std::error_code error;
  const std::filesystem::path path = std::filesystem::absolute(setting.input_path(), error);
  // Resolving the folder takes out "..", while a link keeps its own name.
  return setting.empty() || error
             ? setting.value
             : (std::filesystem::weakly_canonical(path.parent_path(), error) / path.filename()).string();
}

std::string absolute_paths(const Setting &setting)
{
  auto paths =
      mapped<std::string>(files_named_by(setting), [&](const Setting &file) { return absolute_path(file); });
  return join(paths, "; ");
}

std::string absolute_tables(const Setting &list)
{
  return join(mapped<std::string>(table_files(list), [](const std::pair<std::string, Setting> &table)
                                  { return table.first + ": " + absolute_path(table.second); }),
              "; ");
}

/// The keys of one direction of a sweep.
struct SweepKeys
{
  const char *parameter, *values;
};

constexpr std::array<SweepKeys, 2> sweep_keys{
    {{"Sweep/Parameter", "Sweep/Values"}, {"Sweep/Second parameter", "Sweep/Second values"}}};

/// The swept key with each of its values, or none if that direction is not used.
std::vector<Setting> swept_settings(const Settings &settings, const SweepKeys &keys)
{
  const Setting &parameter = settings[keys.parameter];
  const Setting &list = settings[keys.values];
  if (parameter.empty() && list.empty())
    return {};
  if (parameter.empty())
    list.reject(parameter.key + " must say which key takes these values.");
  const std::optional<std::string> key = settings.find_key(parameter.value);
  if (!key)
    parameter.reject("there is no such parameter." + settings.advise_on_key(parameter.value));
  if (key->rfind("Sweep/", 0) == 0)
    parameter.reject("a sweep cannot change itself. Name a key of another section.");
  std::vector<Setting> swept;
  for (const std::string &value : sweep_values(list, settings.declaration(*key).names_input_file))
    swept.push_back({*key, value, list.file, list.line});
  if (swept.empty())
    parameter.reject(list.key + " must list its values, between semicolons.");
  return swept;
}
} // namespace

std::vector<SweepStep> expand_sweep(const Settings &settings)
{
  const std::vector<Setting> outer = swept_settings(settings, sweep_keys[0]),
                             inner = swept_settings(settings, sweep_keys[1]);
  const Setting &second_parameter = settings[sweep_keys[1].parameter];
  if (outer.empty() && !inner.empty())
    second_parameter.reject("there is no first key to cross it with. Use Sweep/Parameter and Sweep/Values.");
  if (outer.empty())
    return {{settings}};
  const bool is_same_key = !inner.empty() && inner.front().key == outer.front().key;
  if (is_same_key && outer.front().key != "Problem/Constants")
    second_parameter.reject("Sweep/Parameter names that key too. Name another.");
  constexpr std::size_t most_values = 10000;
  if (outer.size() * std::max<std::size_t>(inner.size(), 1) > most_values)
    settings[sweep_keys[inner.empty() ? 0 : 1].values].reject("a sweep can have at most " +
                                                              std::to_string(most_values) +
                                                              (inner.empty() ? " values." : " pairs of values."));

  Settings without_lists = settings;
  for (const SweepKeys &keys : sweep_keys)
    without_lists.set({keys.values, ""});
  std::vector<SweepStep> steps;

  for (const Setting &first : outer)
  {
    SweepStep step{without_lists, {first}};
    step.settings.set(first);
    if (inner.empty())
      steps.push_back(step);
    for (Setting second : inner)
    {
      steps.push_back(step);
      steps.back().swept.push_back(second);
      if (is_same_key)
        second.value = first.value + ", " + second.value;
      steps.back().settings.set(second);
    }
  }
  return steps;
}

std::vector<std::string> swept_keys(const Settings &settings)
{
  std::vector<std::string> keys;
  for (const SweepKeys &direction : sweep_keys)
    if (const std::optional<std::string> key = settings.find_key(settings[direction.parameter].value))
      keys.push_back(*key);
  return keys;
}

void change_values(Settings &settings, const std::string &key,
                   const std::function<std::string(const Setting &)> &change)
{
  const Setting own = settings[key];
  settings.set({key, change(own), own.file, own.line});
  for (const SweepKeys &keys : sweep_keys)
    if (settings.find_key(settings[keys.parameter].value) == key)
    {
      const Setting list = settings[keys.values];
      std::vector<std::string> values;
      for (const std::string &value : sweep_values(list, settings.declaration(key).names_input_file))
        values.push_back("{" + change({key, value, list.file, list.line}) + "}");
      settings.set({list.key, join(values, "; "), list.file, list.line});
    }
}

Settings with_absolute_paths(Settings settings)
{
  for (const Declaration &declaration : settings.declarations())
    if (declaration.names_input_file)
      change_values(settings, declaration.key, absolute_paths);
  change_values(settings, "Problem/Tables", absolute_tables);
  return settings;
}
} // namespace strata
