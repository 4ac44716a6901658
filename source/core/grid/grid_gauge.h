#pragma once

#include "grid/grid_load.h"

#include <strata/discretization/gauge.h>

namespace strata
{
/// It refers to the equations and the load. Throws an InputError for a probe in the void. Collective.
std::unique_ptr<Gauge> make_grid_gauge(const GridEquations &equations, const GridLoad &load,
                                       const std::vector<Point> &probes);
} // namespace strata
