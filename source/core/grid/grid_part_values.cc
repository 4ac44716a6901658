#include "grid/grid_solution.h"

namespace strata
{
namespace
{
double value_on_face(const GridEquations &equations, const GridWindow &window, const Site &cell,
                     const GridWindow::Place place, const unsigned side)
{
  const unsigned k = side / 2;
  const double inside = window.values[place];
  if (equations.numbering->sides[side] != not_dirichlet)
    return window.values[place + window.steps[k][side % 2]];
  const Point centre = window.face_centre(cell, side);
  const RobinCondition *robin = equations.robin(side);
  const double transfer = robin != nullptr ? window.transfer(cell, place, side) / window.area(cell, k) : 0;
  const double inflow = robin != nullptr                  ? transfer * (robin->ambient(centre) - inside)
                        : equations.flux(side) != nullptr ? (*equations.flux(side))(centre)
                                                          : 0;
  return window.diffusion[k][place] > 0
             ? inside + inflow * window.width(k, cell[k]) / (2 * window.diffusion[k][place])
             : inside;
}
} // namespace

PartFigures grid_part_values(const GridEquations &equations, const Vector &x)
{
  const Vector at_columns = equations.numbering->halo->extended(x);
  const PointLayout &layout = equations.layout();
  GridWindow window(equations);
  window.show_values(&at_columns, 0);
  const unsigned n_vertices = layout.has_nodes ? 1U << window.dimension : 1;
  PartFigures figures{std::vector<PartValues>(1), std::vector<PartValues>(equations.problem->boundary.n_labels())};

  const auto add_cell = [&](const Site &cell, const GridWindow::Place place)
  {
    const auto add_vertex = [&](PartValues &part, const unsigned v, const double weight)
    {
      const double value = window.values[place + window.corners[v]];
      part.offer(value,
                 [&]
                 {
                   return layout.position(equations.medium->grid,
                                          {cell[0] + (contains(v, 0) ? 1 : 0), cell[1] + (contains(v, 1) ? 1 : 0),
                                           cell[2] + (contains(v, 2) ? 1 : 0)});
                 });
      part.size += weight;
      part.integral += weight * value;
    };
    for (unsigned v = 0; v < n_vertices; ++v)
      add_vertex(figures.materials.front(), v, window.volume(cell) / n_vertices);
    for (unsigned side = 0; side < 2 * window.dimension; ++side)
    {
      if (!window.is_at_side(cell, side) || contains(layout.periodic, side / 2))
        continue;
      PartValues &part = figures.boundary[label_of_side(side, layout.periodic)];
      const double area = window.area(cell, side / 2);
      for (unsigned v = 0; layout.has_nodes && v < n_vertices; ++v)
        if (contains(v, side / 2) == (side % 2 == 1))
          add_vertex(part, v, 2 * area / n_vertices);
      if (layout.has_nodes)
        continue;
      const double value = value_on_face(equations, window, cell, place, side);
      const Point centre = window.face_centre(cell, side);
      part.add({value, value, area * value, area, centre, centre});
      if (equations.numbering->sides[side] != not_dirichlet)
        figures.materials.front().offer_at(value, centre);
    }
  };
  equations.medium->communicator.agree_on_errors([&] { window.for_each_cell(add_cell); });
  return figures;
}
} // namespace strata
