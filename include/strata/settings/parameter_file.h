#pragma once

#include <strata/settings/settings.h>

#include <filesystem>
#include <set>

namespace strata
{
/// Reads a file in the syntax of deal.II's ParameterHandler: subsection, set, end, include, # comments, and lines
/// continued by a backslash. That class itself forgets where a value came from, and messages and relative paths
/// both need that.
void read_parameter_file(const std::filesystem::path &path, Settings &settings);

/// A commented parameter file with every value.
std::string to_parameter_file(const Settings &settings);

/// The same with some keys as comments, where it matters that they are not set.
std::string to_parameter_file(const Settings &settings, const std::set<std::string> &unset_keys);

/// The page doc/parameters.md.
std::string parameter_reference();
} // namespace strata
