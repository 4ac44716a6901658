#pragma once

#include "app/output/record.h"
#include "app/study/case.h"
#include "base/traffic.h"

#include <strata/algebra/lanczos.h>

// What a run measured, as the fields that doc/results.md describes.

namespace strata
{
/// The fields that say what ran.
Record describe_run(const Case &study, unsigned refinements, Backend backend, const Space &space);
Record describe_run(const Case &study, unsigned refinements, Backend backend, std::uint64_t n_unknowns);

/// The same in words, for the line of progress.
std::string describe_step(const Case &study, unsigned refinements, const std::string &what);

/// Messages and bytes are summed over the ranks, while a collective operation counts once. Collective.
void record_traffic(const TrafficCounts &before, const TrafficCounts &after, const Communicator &communicator,
                    Record &row);

void record_spectrum(const Spectrum &spectrum, const Parameters &parameters, Record &row);
} // namespace strata
