#pragma once

#include "grid/grid_discretization.h"

namespace strata
{
/// The cycle of network/network_cycle.h, for a discretization in compact form, which must outlive it. Collective.
std::unique_ptr<Preconditioner> make_grid_cycle(const GridDiscretization &discretization,
                                                const CoarseSolver &solver, Precision precision);
} // namespace strata
