#pragma once

#include <functional>
#include <optional>
#include <string>

namespace strata
{
/// Runs a function in a copy of this process, silenced, and returns its result, or nothing if it crashed or threw.
/// This is for libraries that do not survive bad input. The function must not use MPI.
std::optional<std::string> run_in_child_process(const std::function<std::string()> &function);

/// For such a child: lets it allocate only this much more memory, and compute only this long.
void limit_own_resources(double more_bytes, unsigned long seconds);
} // namespace strata
