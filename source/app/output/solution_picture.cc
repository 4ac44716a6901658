#include "app/output/solution_picture.h"

#include "discretization/cell_part.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
std::optional<Picture> along_gradient(std::vector<Picture> pictures, const unsigned direction)
{
  if (pictures.empty())
    return std::nullopt;
  pictures.front().caption = std::string("Gradient along ") + "xyz"[direction] + ". " + pictures.front().caption;
  return pictures.front();
}
} // namespace

void draw_on_grid(const GridSolution &solution, Raster &raster)
{
  const GridEquations &equations = solution.equations;
  const CartesianGrid &grid = equations.medium->grid;
  const auto draw_row = [&](const RowStates &states)
  {
    for (const CellState &state : states)
    {
      BoundingBox bounds{};
      for (unsigned d = 0; d < grid.dimension; ++d)
      {
        bounds.lower[d] = grid.planes[d][state.site[d]];
        bounds.upper[d] = grid.planes[d][state.site[d] + 1];
      }
      if (!raster.sees(bounds))
        continue;
      const Cell cell = grid.cell(state.site);
      Raster::VertexValues values{};
      for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
        values[v] = state.values[equations.layout().has_nodes ? v : 0];
      raster.draw(cell, values);
    }
  };
  solution.for_each_row(equations.numbering->first_layer(), equations.numbering->end_cell_layer(), draw_row);
}

void draw_on_grid(const CornerPointSolution &solution, Raster &raster)
{
  const CellNetwork &network = *solution.equations.network;
  for (std::size_t i = 0; i < network.n_own(); ++i)
  {
    const CurvedCell cell{network.medium->grid.points().cell(network.cells[i])};
    Raster::VertexValues values{};
    values.fill(solution.value(i));
    if (const BoundingBox bounds = CellPart::whole(cell).bounds();
        raster.sees(widened(bounds, times(1e-6, half_widths(bounds)))))
      raster.draw(cell.straight, values);
  }
}

std::optional<Picture> draw_potential(const GridSolution &solution, const unsigned direction)
{
  const Medium &medium = *solution.equations.medium;
  Raster raster(medium.grid.frame(), medium.grid.dimension, {direction == 2 ? 1U : 2U});
  draw_on_grid(solution, raster);
  return along_gradient(raster.finish(medium.communicator), direction);
}

std::optional<Picture> draw_potential(const CornerPointSolution &solution, const unsigned direction)
{
  // A level slice would miss most of a layer that dips.
  const CornerPointMedium &medium = *solution.equations.network->medium;
  Raster raster(medium.grid.frame, 3, {direction == 1 ? 0U : 1U});
  draw_on_grid(solution, raster);
  return along_gradient(raster.finish(medium.communicator), direction);
}

std::string describe_mesh(const Row &row)
{
  std::string text = row.steps > 0 ? " at t = " + to_text(row.time) : "";
  text += " with " + counted(row.unknowns, "unknown");
  if (!row.scheme.empty())
    text += ", by " + row.scheme + (row.scheme == "two-point" ? " fluxes" : "");
  if (row.dimension > 3)
    text += ", where all coordinates beyond z are in the middle";
  return text + (row.has_converged() ? "" : ". IT HAS NOT CONVERGED");
}
} // namespace strata
