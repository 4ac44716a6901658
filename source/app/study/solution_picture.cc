#include "app/study/solution_picture.h"

#include "app/study/inputs.h"
#include "corner_point/corner_point_discretization.h"
#include "discretization/cell_part.h"
#include "grid/grid_discretization.h"
#include "mesh/lagrange_nodes.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
BoundingBox frame_of(const CartesianGrid &grid)
{
  BoundingBox frame{};
  for (unsigned d = 0; d < grid.dimension; ++d)
  {
    frame.lower[d] = grid.planes[d].front();
    frame.upper[d] = grid.planes[d].back();
  }
  return frame;
}

/// Curved cells may bulge beyond the vertices.
BoundingBox frame_of(const Mesh &mesh)
{
  const BoundingBox straight = bounding_box(mesh.vertices);
  std::vector<Point> points{straight.lower, straight.upper};
  const std::vector<Point> samples = lagrange_nodes(mesh.type, mesh.type.is_cube() ? 4 : 2);
  for (std::size_t c = 0; mesh.bulges && c < mesh.n_cells(); ++c)
    if (mesh.is_curved(c))
    {
      const CurvedCell cell = mesh.curved_cell(c);
      for (const Point &sample : samples)
        points.push_back(cell.map(sample));
      const BoundingBox so_far = bounding_box(points);
      points = {so_far.lower, so_far.upper};
    }
  return bounding_box(points);
}

std::optional<Picture> along_gradient(std::vector<Picture> pictures, const unsigned direction)
{
  if (pictures.empty())
    return std::nullopt;
  pictures.front().caption = std::string("Gradient along ") + "xyz"[direction] + ". " + pictures.front().caption;
  return pictures.front();
}
} // namespace

Raster raster_for(const Case &study, const LinearSystem &system)
{
  if (const auto *on_grid = dynamic_cast<const GridDiscretization *>(&system))
  {
    const CartesianGrid &grid = on_grid->equations().medium->grid;
    return {frame_of(grid), grid.dimension};
  }
  if (const auto *on_points = dynamic_cast<const CornerPointDiscretization *>(&system))
    return {on_points->equations().network->medium->grid.frame, 3};
  const unsigned dimension = std::min(study.problem()->dimension, 3U);
  if (!study.box())
    return {frame_of(study.input<MeshInput>().mesh()), dimension};
  BoundingBox frame{};
  std::copy_n(study.box()->lower.begin(), dimension, frame.lower.begin());
  std::copy_n(study.box()->upper.begin(), dimension, frame.upper.begin());
  return {frame, dimension};
}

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
  Raster raster(frame_of(medium.grid), medium.grid.dimension, {direction == 2 ? 1U : 2U});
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

std::string describe_mesh(const Record &row)
{
  std::string text = row.contains("time") ? " at t = " + to_text(row["time"].get<double>()) : "";
  text += " with " + counted(row.value("unknowns", std::size_t{0}), "unknown");
  if (row.contains("scheme"))
    text += ", by " + row["scheme"].get<std::string>() + (row["scheme"] == "two-point" ? " fluxes" : "");
  if (row.value("dimension", 0) > 3)
    text += ", where all coordinates beyond z are in the middle";
  return text + (row.value("converged", true) ? "" : ". IT HAS NOT CONVERGED");
}
} // namespace strata
