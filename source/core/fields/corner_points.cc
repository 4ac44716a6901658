#include "fields/corner_points.h"

#include <algorithm>

namespace strata
{
namespace
{
/// The face of a cell between two pillars: its depths at each, made to grow with the index of the layer.
struct PillarFace
{
  bool lies_above(const PillarFace &other) const { return bottom[0] <= other.top[0] && bottom[1] <= other.top[1]; }

  double thickness() const { return (bottom[0] - top[0] + bottom[1] - top[1]) / 2; }

  std::size_t cell;
  std::array<double, 2> top, bottom;
};

/// A convex polygon between two pillars. A corner is the share of the way from the first to the second, and a
/// depth.
struct PillarPolygon
{
  /// Keeps what lies deeper than a line, or with the sign -1 less deep (Sutherland and Hodgman, 1974).
  PillarPolygon clipped(const std::array<double, 2> &line, const double sign) const
  {
    const auto excess = [&](const Point &corner)
    { return sign * (corner[1] - ((1 - corner[0]) * line[0] + corner[0] * line[1])); };
    PillarPolygon kept{};
    for (std::size_t k = 0; k < n; ++k)
    {
      const Point &from = corners[k], &to = corners[(k + 1) % n];
      const double here = excess(from), there = excess(to);
      if (here >= 0)
        kept.corners[kept.n++] = from;
      if (here * there < 0)
        add_scaled(kept.corners[kept.n++] = from, here / (here - there), difference(to, from));
    }
    return kept;
  }

  std::array<Point, 10> corners;
  std::size_t n;
};

class ContactFinder
{
public:
  using Visitor = std::function<void(std::size_t, std::size_t, unsigned, const Point &)>;

  ContactFinder(const CornerPoints &grid, const std::vector<bool> &counts, const Visitor &visit)
      : grid(grid), counts(counts), visit(visit), layer_size(grid.shape[0] * grid.shape[1])
  {
    const std::size_t first = std::find(counts.begin(), counts.end(), true) - counts.begin();
    sign = first < counts.size() && grid.thickness(first) < 0 ? -1 : 1;
  }

  /// Between a column and the next one in a direction. Both lists go downwards, so one walk finds all pairs.
  void join_columns(const std::size_t column, const unsigned direction)
  {
    const unsigned ahead = 1U << direction, across = 2U >> direction;
    list_faces(column, {ahead, ahead | across}, near);
    list_faces(column + (direction == 0 ? 1 : grid.shape[0]), {0, across}, far);
    pillars = {grid.pillar_of(column, ahead), grid.pillar_of(column, ahead | across)};
    auto start = far.begin();
    for (const PillarFace &face : near)
    {
      while (start != far.end() && start->lies_above(face))
        ++start;
      for (auto other = start; other != far.end() && !face.lies_above(*other); ++other)
        join_faces(face, *other, direction);
    }
  }

private:
  void list_faces(const std::size_t column, const std::array<unsigned, 2> &vertices,
                  std::vector<PillarFace> &faces) const
  {
    faces.clear();
    const std::array<std::size_t, 8> corners = grid.corners_of(column);
    for (std::size_t k = 0; k < grid.shape[2]; ++k)
    {
      const auto depth = [&](const unsigned vertex)
      { return sign * grid.depths[corners[vertex] + 8 * layer_size * k]; };
      if (const std::size_t cell = column + k * layer_size; counts[cell])
        faces.push_back(
            {cell, {depth(vertices[0]), depth(vertices[1])}, {depth(vertices[0] + 4), depth(vertices[1] + 4)}});
    }
  }

  void join_faces(const PillarFace &a, const PillarFace &b, const unsigned direction) const
  {
    const PillarPolygon whole{{{{0, a.top[0]}, {1, a.top[1]}, {1, a.bottom[1]}, {0, a.bottom[0]}}}, 4};
    PillarPolygon shared = whole.clipped(b.top, 1).clipped(b.bottom, -1);
    // Rounding leaves slivers between layers that only touch.
    if (std::abs(area_vector(shared.corners.data(), shared.n)[2]) <= 1e-9 * std::max(a.thickness(), b.thickness()))
      return;
    for (std::size_t k = 0; k < shared.n; ++k)
    {
      const auto [share, depth, unused] = shared.corners[k];
      const Point first = grid.on_pillar(pillars[0], sign * depth);
      add_scaled(shared.corners[k] = first, share, difference(grid.on_pillar(pillars[1], sign * depth), first));
    }
    visit(a.cell, b.cell, direction, area_vector(shared.corners.data(), shared.n));
  }

  const CornerPoints &grid;
  const std::vector<bool> &counts;
  const Visitor &visit;
  std::size_t layer_size;
  double sign;
  std::vector<PillarFace> near, far;
  std::array<std::size_t, 2> pillars{};
};
} // namespace

std::string CornerPoints::name_of(const std::size_t cell) const
{
  const auto [i, j, k] = indices_of(cell);
  return "(" + std::to_string(i + 1) + ", " + std::to_string(j + 1) + ", " + std::to_string(k + 1) + ")";
}

std::array<std::size_t, 8> CornerPoints::corners_of(const std::size_t cell) const
{
  const auto [i, j, k] = indices_of(cell);
  std::array<std::size_t, 8> corners{};
  for (unsigned v = 0; v < corners.size(); ++v)
    corners[v] = 2 * i + (v & 1U) + 2 * shape[0] * (2 * j + (v >> 1U & 1U) + 2 * shape[1] * (2 * k + (v >> 2U)));
  return corners;
}

std::size_t CornerPoints::pillar_of(const std::size_t cell, const unsigned vertex) const
{
  return cell % shape[0] + (vertex & 1U) + (shape[0] + 1) * (cell / shape[0] % shape[1] + (vertex >> 1U & 1U));
}

Point CornerPoints::on_pillar(const std::size_t pillar, const double depth) const
{
  const double *top = &pillars[6 * pillar], *bottom = top + 3;
  // One whose two points have the same depth is upright.
  const double share = bottom[2] != top[2] ? (depth - top[2]) / (bottom[2] - top[2]) : 0;
  return {top[0] + share * (bottom[0] - top[0]), top[1] + share * (bottom[1] - top[1]), depth};
}

Cell CornerPoints::cell(const std::size_t number) const
{
  const std::array<std::size_t, 8> corners = corners_of(number);
  const std::size_t first = pillar_of(number, 0);
  Cell cube{{3, CellShape::cube}, {}};
  for (unsigned v = 0; v < corners.size(); ++v)
    cube.vertices[v] = on_pillar(first + (v & 1U) + (shape[0] + 1) * (v >> 1U & 1U), depths[corners[v]]);
  return cube;
}

double CornerPoints::thickness(const std::size_t cell) const
{
  const std::array<std::size_t, 8> corners = corners_of(cell);
  double sum = 0;
  for (unsigned v = 0; v < 4; ++v)
    sum += depths[corners[v + 4]] - depths[corners[v]];
  return sum / 4;
}

CornerPoints CornerPoints::cropped(const View &view) const
{
  View of_pillars = view, of_depths = view;
  for (std::size_t k = 0; k < 3; ++k)
  {
    of_pillars[k] = k < 2 ? ViewAxis{k, view[k].first, view[k].count + 1} : ViewAxis{k, 0, 1};
    of_depths[k] = {k, 2 * view[k].first, 2 * view[k].count};
  }
  return {{view[0].count, view[1].count, view[2].count},
          crop_values(pillars, {shape[0] + 1, shape[1] + 1, 1}, of_pillars, 6),
          crop_values(depths, {2 * shape[0], 2 * shape[1], 2 * shape[2]}, of_depths)};
}

Point half_axis(const Cell &cell, const unsigned direction)
{
  Point sum{};
  for (unsigned v = 0, bit = 1U << direction; v < 8; ++v)
    if ((v & bit) == 0)
      add_scaled(sum, 1.0 / 8, difference(cell.vertices[v | bit], cell.vertices[v]));
  return sum;
}

Point area_vector(const Point *corners, const std::size_t n)
{
  Point sum{};
  for (std::size_t k = 2; k < n; ++k)
    add_scaled(sum, 0.5,
               cross_product(difference(corners[k - 1], corners[0]), difference(corners[k], corners[0])));
  return sum;
}

Point face_area(const Cell &cell, const unsigned side)
{
  const unsigned k = side / 2, first = side % 2 << k, a = 1U << (k + 1) % 3, b = 1U << (k + 2) % 3;
  const std::array corners{cell.vertices[first], cell.vertices[first | a], cell.vertices[first | a | b],
                           cell.vertices[first | b]};
  return area_vector(corners.data(), corners.size());
}

double signed_volume_of(const Cell &cell)
{
  double sum = 0;
  for (unsigned k = 0; k < 3; ++k)
  {
    Point areas = face_area(cell, 2 * k);
    add_scaled(areas, 1, face_area(cell, 2 * k + 1));
    sum += inner_product(half_axis(cell, k), areas) / 3;
  }
  return sum;
}

void for_each_lateral_contact(const CornerPoints &grid, const std::vector<bool> &counts,
                              const std::function<void(std::size_t, std::size_t, unsigned, const Point &)> &visit)
{
  ContactFinder finder(grid, counts, visit);
  for (std::size_t column = 0; column < grid.shape[0] * grid.shape[1]; ++column)
    for (unsigned direction = 0; direction < 2; ++direction)
      if (grid.indices_of(column)[direction] + 1 < grid.shape[direction])
        finder.join_columns(column, direction);
}
} // namespace strata
