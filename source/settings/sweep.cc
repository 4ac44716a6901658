#include <strata/settings/sweep.h>

#include <strata/base/text.h>

namespace strata
{
namespace
{
std::vector<std::string> sweep_values(const Setting &setting)
{
  std::vector<std::string> values = split(setting.value, ';');
  for (std::string &value : values)
    if (value.front() == '{' && value.back() == '}')
      value = trim(value.substr(1, value.size() - 2));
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
} // namespace

std::vector<SweepStep> expand_sweep(const Settings &settings)
{
  const Setting &parameter = settings["Sweep/Parameter"];
  const Setting &list = settings["Sweep/Values"];
  if (parameter.empty() && list.empty())
    return {{settings, std::nullopt}};
  if (parameter.empty())
    list.reject("Sweep/Parameter must say which key takes these values.");
  const std::optional<std::string> key = settings.find_key(parameter.value);
  if (!key)
    parameter.reject("there is no such parameter." + settings.advise_on_key(parameter.value));
  if (key->rfind("Sweep/", 0) == 0)
    parameter.reject("a sweep cannot change itself. Name a key of another section.");

  constexpr std::size_t most_values = 10000;
  const std::vector<std::string> values = sweep_values(list);
  if (values.size() > most_values)
    list.reject("a sweep can have at most " + std::to_string(most_values) + " values.");
  Settings without_list = settings;
  without_list.set({list.key, ""});
  std::vector<SweepStep> steps;
  const auto inputs = std::make_shared<InputCache>();
  for (const std::string &value : values)
  {
    steps.push_back({without_list, value, inputs});
    steps.back().settings.set({*key, value, list.file, list.line});
  }
  if (steps.empty())
    parameter.reject("Sweep/Values must list its values, between semicolons.");
  return steps;
}

Settings with_absolute_paths(Settings settings)
{
  for (const Declaration &declaration : settings.declarations())
    if (declaration.names_input_file)
      settings.set({declaration.key, absolute_path(settings[declaration.key])});

  if (const auto key = settings.find_key(settings["Sweep/Parameter"].value);
      key && settings.declaration(*key).names_input_file)
  {
    const Setting list = settings["Sweep/Values"];
    std::vector<std::string> paths;
    for (const std::string &value : sweep_values(list))
      paths.push_back("{" + absolute_path({*key, value, list.file}) + "}");
    settings.set({list.key, join(paths, "; ")});
  }
  return settings;
}
} // namespace strata
