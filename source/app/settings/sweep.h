#pragma once

#include <strata/settings/settings.h>

namespace strata
{
struct SweepStep
{
  Settings settings;
  /// Each swept key with its value.
  std::vector<Setting> swept = {};
};

/// The settings for each value of the sweep, or the settings themselves if there is none. With two keys, the
/// second runs through its values for each value of the first.
std::vector<SweepStep> expand_sweep(const Settings &settings);

/// Those of Sweep/Parameter and Sweep/Second parameter, as they are declared, as far as they name any.
std::vector<std::string> swept_keys(const Settings &settings);

/// Replaces the value of a key, and all that a sweep gives it, by what the function makes of each.
void change_values(Settings &settings, const std::string &key,
                   const std::function<std::string(const Setting &)> &change);

/// The same study with all input files named by absolute paths, so that it can be run from a file anywhere.
Settings with_absolute_paths(Settings settings);
} // namespace strata
