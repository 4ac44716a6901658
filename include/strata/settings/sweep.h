#pragma once

#include <strata/settings/settings.h>

namespace strata
{
struct SweepStep
{
  Settings settings;
  /// Absent if nothing is swept.
  std::optional<std::string> value;
  /// The steps of one sweep share it.
  std::shared_ptr<InputCache> inputs = std::make_shared<InputCache>();
};

/// The settings for each value of the sweep, or the settings themselves if there is none.
std::vector<SweepStep> expand_sweep(const Settings &settings);

/// The same study with all input files named by absolute paths, so that it can be run from a file anywhere.
Settings with_absolute_paths(Settings settings);
} // namespace strata
