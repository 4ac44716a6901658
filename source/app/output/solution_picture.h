#pragma once

#include "app/output/raster.h"
#include "corner_point/cell_solution.h"
#include "grid/grid_solution.h"

// The pictures of the report.
namespace strata
{
void draw_on_grid(const GridSolution &solution, Raster &raster);
void draw_on_grid(const CornerPointSolution &solution, Raster &raster);

/// For the study `effective`, in a plane that contains the direction of the gradient. Nothing if that plane misses
/// all that conducts. Collective.
std::optional<Picture> draw_potential(const GridSolution &solution, unsigned direction);
std::optional<Picture> draw_potential(const CornerPointSolution &solution, unsigned direction);

/// The words that follow "u" in the title of a row's pictures.
std::string describe_mesh(const Row &row);
} // namespace strata
