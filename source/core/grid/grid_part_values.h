#pragma once

#include "grid/grid_window.h"

#include <strata/discretization/gauge.h>

namespace strata
{
/// This rank's part of u in the grid and on its sides. With two-point fluxes, u on a face is that which gives its
/// flux. Collective.
PartFigures grid_part_values(const GridEquations &equations, const Vector &x);
} // namespace strata
