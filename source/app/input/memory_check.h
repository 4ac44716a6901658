#pragma once

#include <strata/base/communicator.h>
#include <strata/base/setting.h>

namespace strata
{
/// The bytes that one rank may use. Collective.
double memory_per_rank(const Communicator &communicator);

/// What the program and its libraries take on each rank.
inline constexpr double program_bytes = 160e6;

/// Rejects the setting if something needs more than so many ranks have, besides the program. The description is
/// like "the mesh would have 8 cells".
void check_memory(const std::string &description, double bytes, double bytes_per_rank, const Setting &culprit,
                  int n_ranks = 1);
} // namespace strata
