#pragma once

#include "corner_point/cell_solution.h"
#include "formats/vtk/grid_image.h"

namespace strata
{
/// Adds a step with solutions on one medium. It has the cells that conduct, as hexahedra in their true places.
/// Collective.
void write_grid_solutions(const std::vector<NamedSolution<CornerPointSolution>> &fields, SolutionSeries &series);
} // namespace strata
