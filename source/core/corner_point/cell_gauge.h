#pragma once

#include "corner_point/cell_equations.h"

#include <strata/discretization/gauge.h>

namespace strata
{
/// It refers to the equations. Throws an InputError for a probe in no cell that has an unknown. Collective.
std::unique_ptr<Gauge> make_cell_gauge(const CellEquations &equations, const Problem &problem,
                                       const std::vector<Point> &probes);
} // namespace strata
