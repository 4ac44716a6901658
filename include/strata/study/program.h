#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace strata
{
/// The exit statuses of the program.
enum ExitStatus : int
{
  success = 0,
  /// A solve did not converge, or the run failed. Finished rows are kept.
  failure = 1,
  bad_input = 2
};

/// Does what the strata program does with these arguments, on all ranks. A Runtime must be alive. The times of
/// the run count from the start.
ExitStatus run_program(const std::vector<std::string> &arguments,
                       std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now());
} // namespace strata
