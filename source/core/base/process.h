#pragma once

#include <strata/base/communicator.h>

namespace strata
{
/// The bytes that one rank may use. Collective.
double memory_per_rank(const Communicator &communicator);

/// It comes before MPI is started.
void prepare_process();
} // namespace strata
