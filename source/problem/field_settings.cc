#include "problem/field_settings.h"

#include <strata/base/text.h>
#include <strata/problem/expression.h>

namespace strata
{
FieldSettings field_settings(const ProblemSettings &settings)
{
  for (const Setting *other :
       {&settings.coefficient_grid, &settings.coefficient_type, &settings.labels, &settings.crop})
    if (settings.coefficient_file.empty() && !other->empty() && to_lower(other->value) != Labels::as_factors)
      other->reject("there is no Problem/Coefficient file for it.");
  const Scope scope{0, read_constants(settings.constants)};
  return {settings.coefficient_file,
          settings.coefficient_grid,
          settings.coefficient_type,
          Labels(settings.labels,
                 [&](const std::string &formula) { return Expression(settings.labels, formula, scope)({}); }),
          settings.crop,
          settings.ignored};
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
