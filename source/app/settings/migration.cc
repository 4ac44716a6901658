#include "app/settings/migration.h"

#include "app/formulas/part_lists.h"
#include "app/settings/sweep.h"
#include "base/ranges.h"
#include "fields/labels.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// 1,5 was a tensor.
std::string with_spaced_commas(const std::string &formula)
{
  const std::vector<std::string> parts = split(formula, ',');
  return parts.size() > 1 ? join(parts, ", ") : formula;
}

/// A material that a list left out had the value 1.
std::string completed_list(const Setting &setting)
{
  if (!is_part_list(setting))
    return setting.value;
  std::vector<std::string> entries;
  bool has_rest = false;
  for (const auto &[material, formula] : read_part_list(setting))
  {
    const bool needs_quotes = material.find(':') != std::string::npos || material != trim(material);
    entries.push_back((needs_quotes ? '"' + material + '"' : material) + ": " + with_spaced_commas(formula));
    has_rest = has_rest || to_lower(material) == "all";
  }
  return join(entries, "; ") + (has_rest ? "" : "; all: 1");
}
} // namespace

bool names_no_version(const std::string &text)
{
  return text.rfind("# Parameters for strata.\n", 0) == 0;
}

void migrate_unversioned(Settings &settings)
{
  const std::vector<std::string> swept = swept_keys(settings);
  const auto has_value = [&](const std::string &key)
  { return !settings[key].empty() || boost::count(swept, key) > 0; };
  const auto supply = [&](const std::string &key, const std::string &value)
  {
    if (!settings.is_set(key))
      settings.set({key, value});
  };
  supply("Ignore", "all");
  // Where `all` in Problem/Robin took its place, it stayed a comment. That entry still wins, with everything
  // ignored.
  supply("Problem/Dirichlet", "all: 0");
  supply("Mesh/Curved", "false");
  if (has_value("Mesh/File"))
    supply("Mesh/Seams", "crack");
  if (has_value("Problem/Coefficient file"))
    change_values(settings, "Problem/Labels",
                  [](const Setting &labels)
                  { return labels.empty() ? std::string(Labels::as_factors) : labels.value; });
  change_values(settings, "Problem/Coefficient",
                [](const Setting &omega) { return with_spaced_commas(omega.value); });
  for (const char *key : {"Problem/Materials", "Problem/Capacity"})
    change_values(settings, key, completed_list);
}
} // namespace strata
