#include "discretization/cell_part.h"

#include "base/ranges.h"

#include <utility>

namespace strata
{
namespace
{
Cell half_of(const Cell &cell, const unsigned child, const unsigned axes)
{
  if (!cell.type.is_cube())
    return child_of(cell, child);
  Cell half = cell;
  for (unsigned k = 0; k < cell.type.dimension; ++k)
    for (unsigned v = 0; contains(axes, k) && v < cell.type.n_vertices(); ++v)
      if (contains(v, k) != contains(child, k))
        add_scaled(half.vertices[v], 0.5, difference(half.vertices[v ^ (1U << k)], half.vertices[v]));
  return half;
}
} // namespace

CellPart::CellPart(const CurvedCell &cell, const Cell &place) : cell(cell), place(place), corners(place)
{
  for (unsigned v = 0; v < place.type.n_vertices(); ++v)
    corners.vertices[v] = cell.map(place.vertices[v]);
}

CellPart CellPart::child(const unsigned number, const unsigned axes) const
{
  const Cell half = half_of(place, number, axes);
  return cell.is_curved() ? CellPart(cell, half) : CellPart(cell, half, half_of(corners, number, axes));
}

BoundingBox CellPart::bounds() const
{
  BoundingBox box{corners.vertices[0], corners.vertices[0]};
  for (unsigned v = 1; v < corners.type.n_vertices(); ++v)
    for (unsigned d = 0; d < 3; ++d)
    {
      box.lower[d] = std::min(box.lower[d], corners.vertices[v][d]);
      box.upper[d] = std::max(box.upper[d], corners.vertices[v][d]);
    }
  Point margin = times(-1e-7, half_widths(box));
  // A parabola with the bulge b leaves a chord of length s by b s^2.
  const double reach = cell.is_curved() ? place.type.dimension * std::pow(place.diameter(), 2) : 0;
  for (const Point &bulge : cell.bulges)
    for (unsigned d = 0; d < 3; ++d)
      margin[d] = bulge[d] != 0 ? std::max(margin[d], reach * std::abs(bulge[d])) : margin[d];
  return widened(box, margin);
}

double CellPart::measure_at(const Point &own) const
{
  if (!uniform_measure)
    uniform_measure = !cell.is_curved() && is_affine(corners) ? compute_measure_at(own) : 0;
  return *uniform_measure > 0 ? *uniform_measure : compute_measure_at(own);
}

double CellPart::compute_measure_at(const Point &own) const
{
  std::array<Point, 3> t = (cell.is_curved() ? place : corners).tangents(own);
  if (cell.is_curved())
  {
    const std::array<Point, 3> of_cell = cell.tangents(place.map(own));
    for (Point &tangent : t)
    {
      const Point in_reference = std::exchange(tangent, {});
      for (unsigned d = 0; d < 3; ++d)
        add_scaled(tangent, in_reference[d], of_cell[d]);
    }
  }
  const unsigned dimension = place.type.dimension;
  const Point normal = cross_product(t[0], t[1]);
  return dimension == 3   ? std::abs(inner_product(normal, t[2]))
         : dimension == 0 ? 1
                          : distance(dimension == 2 ? normal : t[0], {});
}

Point half_widths(const BoundingBox &box)
{
  return times(0.5, difference(box.upper, box.lower));
}

BoundingBox widened(const BoundingBox &box, const Point &margin)
{
  return {difference(box.lower, margin), difference(box.upper, times(-1, margin))};
}

bool encloses(const BoundingBox &outer, const BoundingBox &inner)
{
  return std::equal(outer.lower.begin(), outer.lower.end(), inner.lower.begin(), std::less_equal<>()) &&
         std::equal(outer.upper.begin(), outer.upper.end(), inner.upper.begin(), std::greater_equal<>());
}

Point folded_into(const CellType type, Point x)
{
  if (type.is_cube())
    return x;
  boost::sort(x, std::greater<>());
  return {x[0] - x[1], x[1] - x[2], x[2]};
}
} // namespace strata
