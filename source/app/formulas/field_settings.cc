#include "app/formulas/field_settings.h"

#include <strata/base/text.h>

namespace strata
{
Labels read_labels(const Setting &setting, const Scope &scope)
{
  std::vector<Labels::Entry> entries;
  constexpr std::size_t most_entries = 256;
  for (const std::string &entry : split(to_lower(setting.value) == Labels::as_factors ? "" : setting.value, ';'))
  {
    const std::size_t colon = entry.find(':');
    const std::string name = trim(entry.substr(0, colon));
    const std::size_t dots = name.find("..");
    const std::optional<double> lowest = to_number(name.substr(0, dots));
    const std::optional<double> highest = dots == std::string::npos ? lowest : to_number(name.substr(dots + 2));
    if (colon == std::string::npos || !lowest || !highest || *highest < *lowest)
      setting.reject(in_quotes(entry) + " must have the form 'value: factor' or 'lowest..highest: factor'.");
    const double factor = Formula(setting, trim(entry.substr(colon + 1)), scope)({});
    if (factor < 0)
      setting.reject("the factor of " + in_quotes(name) + " is " + to_text(factor) +
                     ", but must not be negative.");
    if (entries.size() == most_entries)
      setting.reject("it can have at most 256 entries. Use ranges, or a file with the factors themselves.");
    entries.push_back({name, *lowest, *highest, factor});
  }
  return {setting, entries};
}

FieldSettings field_settings(const ProblemSettings &settings)
{
  for (const Setting *other :
       {&settings.coefficient_grid, &settings.coefficient_type, &settings.labels, &settings.crop})
    if (settings.coefficient_file.empty() && !other->empty() && to_lower(other->value) != Labels::as_factors)
      other->reject("there is no Problem/Coefficient file for it.");
  FieldSettings of_field{settings.coefficient_file,
                         settings.coefficient_grid,
                         settings.coefficient_type,
                         read_labels(settings.labels, names_of(settings)),
                         settings.crop,
                         settings.ignored};
  of_field.most_bytes = settings.most_bytes;
  return of_field;
}

std::string key_of(const FieldSettings &settings)
{
  std::vector<std::string> parts{settings.files.input_path(), settings.grid.value,
                                 settings.type.value,         std::to_string(settings.dimension),
                                 settings.crop.value,         settings.labels.setting.value};
  for (const Omitted kind : settings.ignored)
    parts.push_back(std::to_string(static_cast<int>(kind)));
  for (const double width : settings.cell_size)
    parts.push_back("width " + to_text(width, 17));
  for (const Labels::Entry &entry : settings.labels.entries)
    parts.push_back(entry.name + ":" + to_text(entry.factor, 17));
  return join(parts, "\n");
}
} // namespace strata
