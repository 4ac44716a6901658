#pragma once

// The parameters.prm that a run stored is the user's data, and must mean the same in every later release.

#include <strata/settings/settings.h>

namespace strata
{
/// Whether a parameter file starts as those do that strata wrote before 0.4.0.
bool names_no_version(const std::string &text);

/// Spells out what such a file left to the defaults of its time, or what would now be refused in it.
void migrate_unversioned(Settings &settings);
} // namespace strata
