#pragma once

#include "app/study/solve_study.h"

namespace strata
{
/// Reads and checks everything for every value of the sweep, so that bad input ends a study before it starts.
/// It writes nothing. Collective.
Cases prepare_cases(const Settings &settings, const Communicator &communicator);

/// Evaluates their data where that is quick, and prints what the input was taken to mean. Collective.
void validate_cases(const Cases &cases, Terminal &terminal);

/// Runs them all and writes the results. The parameter file is empty if there is none. Returns whether everything
/// converged.
bool run_cases(const Cases &cases, const Settings &settings, const std::filesystem::path &parameter_file,
               Terminal &terminal);
} // namespace strata
