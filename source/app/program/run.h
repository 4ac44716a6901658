#pragma once

#include "app/plan/job.h"

namespace strata
{
/// Reads and plans everything for every value of the sweep, so that bad input ends a study before it starts. It
/// writes nothing. Collective.
Jobs prepare_jobs(const Settings &settings, const Communicator &communicator);

/// Evaluates their data where that is quick, and prints what the input was taken to mean. Collective.
void validate_jobs(const Jobs &jobs, Terminal &terminal);

/// Runs them all and writes the results. The parameter file is empty if there is none. Returns whether everything
/// converged.
bool run_jobs(const Jobs &jobs, const Settings &settings, const std::filesystem::path &parameter_file,
              Terminal &terminal);
} // namespace strata
