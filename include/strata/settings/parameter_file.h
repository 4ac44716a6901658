#pragma once

#include <strata/settings/settings.h>

#include <filesystem>
#include <set>

namespace strata
{
/// Reads a file in the syntax of deal.II's ParameterHandler: subsection, set, end, include, # comments, and lines
/// continued by a backslash. That class itself forgets where a value came from, and messages and relative paths
/// both need that. A parameters.prm that an earlier release stored keeps its meaning.
void read_parameter_file(const std::filesystem::path &path, Settings &settings);

/// A commented parameter file with every value, and with the version in its first line. A default that depends on
/// other keys or on the input stays a comment.
std::string to_parameter_file(const Settings &settings);

/// The page doc/parameters.md.
std::string parameter_reference();
} // namespace strata
