#include "corner_point/body.h"

#include <algorithm>

namespace strata
{
CornerPointBody::CornerPointBody(std::shared_ptr<const Reservoir> given)
    : reservoir(std::move(given)),
      volumes(count_cells(points().shape)),
      frame{{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}}
{
  double signed_volume = 0;
  for (std::size_t cell = 0; cell < n_cells(); ++cell)
  {
    const Cell cube = points().cell(cell);
    const double volume = signed_volume_of(cube);
    signed_volume += volume;
    whole_volume += volumes[cell] = std::abs(volume);
    for (unsigned v = 0; v < cube.type.n_vertices() && conducts(cell); ++v)
      for (unsigned d = 0; d < 3; ++d)
      {
        frame.lower[d] = std::min(frame.lower[d], cube.vertices[v][d]);
        frame.upper[d] = std::max(frame.upper[d], cube.vertices[v][d]);
      }
  }
  frame = frame.lower[0] <= frame.upper[0] ? frame : BoundingBox{{0, 0, 0}, {1, 1, 1}};

  list_side_cells();
  std::array<Point, 3> areas{};
  for (unsigned side = 0; side < side_cells.size(); ++side)
    for (const std::size_t cell : side_cells[side])
      add_scaled(areas[side / 2], signed_volume < 0 ? -0.5 : 0.5, face_area(points().cell(cell), side));
  for (unsigned k = 0; k < 3; ++k)
  {
    // An edge lies in the sides of both other directions.
    const Point edge = cross_product(areas[(k + 1) % 3], areas[(k + 2) % 3]);
    const double cross_section =
        edge != Point{} ? std::abs(inner_product(areas[k], edge)) / distance(edge, {}) : distance(areas[k], {});
    lengths[k] = cross_section > 0 ? whole_volume / cross_section : 0;
    components[k] = times(cross_section > 0 ? 1 / cross_section : 0, areas[k]);
  }
}

void CornerPointBody::list_side_cells()
{
  const FieldShape &shape = points().shape;
  for (std::size_t cell = 0; cell < n_cells(); ++cell)
    for (unsigned side = 0; side < 4; ++side)
      if (points().indices_of(cell)[side / 2] == (side % 2 == 0 ? 0 : shape[side / 2] - 1))
        side_cells[side].push_back(cell);
  const std::size_t layer = shape[0] * shape[1];
  for (std::size_t column = 0; column < layer; ++column)
  {
    std::size_t top = column, bottom = column + n_cells() - layer;
    while (top < bottom && reservoir->is_pinched_out[top] != 0)
      top += layer;
    while (top < bottom && reservoir->is_pinched_out[bottom] != 0)
      bottom -= layer;
    side_cells[4].push_back(top);
    side_cells[5].push_back(bottom);
  }
}

bool CornerPointBody::repeats(const unsigned k) const
{
  std::optional<Point> shift;
  for (std::size_t n = 0; n < side_cells[2 * k].size(); ++n)
  {
    const std::size_t first = side_cells[2 * k][n], second = side_cells[2 * k + 1][n];
    if (!conducts(first) && !conducts(second))
      continue;
    const Cell low = points().cell(first).face(2 * k), high = points().cell(second).face(2 * k + 1);
    for (unsigned v = 0; v < low.type.n_vertices(); ++v)
    {
      const Point own = difference(high.vertices[v], low.vertices[v]);
      shift = shift.value_or(own);
      // Depths are often written with few digits.
      if (distance(own, *shift) > 1e-2 * std::min({length(0) / points().shape[0], length(1) / points().shape[1],
                                                   length(2) / points().shape[2]}))
        return false;
    }
  }
  return reservoir->can_repeat;
}
} // namespace strata
