#pragma once

#include <strata/settings/settings.h>

namespace strata
{
struct SweepStep
{
  Settings settings;
  /// That of the first key. Absent if nothing is swept.
  std::optional<std::string> value;
  /// The steps of one sweep share it.
  std::shared_ptr<InputCache> inputs = std::make_shared<InputCache>();
  /// Each swept key with its value.
  std::vector<Setting> swept = {};
};

/// The settings for each value of the sweep, or the settings themselves if there is none. With two keys, the
/// second runs through its values for each value of the first.
std::vector<SweepStep> expand_sweep(const Settings &settings);

/// Those of Sweep/Parameter and Sweep/Second parameter, as they are declared, as far as they name any.
std::vector<std::string> swept_keys(const Settings &settings);

/// The same study with all input files named by absolute paths, so that it can be run from a file anywhere.
Settings with_absolute_paths(Settings settings);
} // namespace strata
