#pragma once

#include "network/network.h"

#include <strata/algebra/coarse_solver.h>

namespace strata
{
/// Solves with a small network, whose conductances count in its unit. A piece that does not reach the ground is
/// tied to it at one node, which picks one of the solutions there. Collective.
std::unique_ptr<Operator> invert_network(const Network &network, CoarseSolver solver);
} // namespace strata
