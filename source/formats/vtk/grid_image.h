#pragma once

#include "corner_point/cell_solution.h"
#include "formats/vtk/solution_series.h"
#include "grid/grid_solution.h"

namespace strata
{
/// A solution, with the names that its fields have in a file.
template <typename Solution>
struct NamedSolution
{
  std::string potential_name, flux_name;
  std::shared_ptr<const Solution> solution;
};

using GridImageField = NamedSolution<GridSolution>;

/// Adds a step with solutions on one medium, as VTK image data, or as a rectilinear grid if the widths are uneven.
/// A small grid on one rank is one file, and any other is cut into pieces along its last direction. Collective.
void write_grid_solutions(const std::vector<GridImageField> &fields, SolutionSeries &series);

/// Adds a step with solutions on one medium. It has the cells that conduct, as hexahedra in their true places.
/// Collective.
void write_grid_solutions(const std::vector<NamedSolution<CornerPointSolution>> &fields, SolutionSeries &series);
} // namespace strata
