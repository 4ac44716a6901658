#pragma once

#include "fields/field_array.h"

#include <strata/mesh/cell.h>

namespace strata
{
/// The geometry of a reservoir model (Ponting, 1989). Straight *pillars* stand at the nodes of a logical grid in i
/// and j. Each cell has a depth of its own at each of its corners, so neighbours may be shifted, and layers may
/// thin out to nothing.
struct CornerPoints
{
  std::array<std::size_t, 3> indices_of(const std::size_t cell) const
  {
    return {cell % shape[0], cell / shape[0] % shape[1], cell / (shape[0] * shape[1])};
  }

  /// "(3, 1, 2)", counted from 1 as in a deck.
  std::string name_of(std::size_t cell) const;

  /// The positions in `depths` of a cell's vertices, in the order of a Cell.
  std::array<std::size_t, 8> corners_of(std::size_t cell) const;

  /// The number of the pillar that a vertex lies on.
  std::size_t pillar_of(std::size_t cell, unsigned vertex) const;

  Point on_pillar(std::size_t pillar, double depth) const;

  Cell cell(std::size_t number) const;

  /// The mean of the four edges along the pillars, in z.
  double thickness(std::size_t cell) const;

  CornerPoints cropped(const View &view) const;

  FieldShape shape;
  /// As COORD and ZCORN have them: two points for each pillar, and the depths on a grid of twice the size.
  std::vector<double> pillars = {}, depths = {};
};

/// Half of the way from the centre of a cell's low face in a direction to that of its high one.
Point half_axis(const Cell &cell, unsigned direction);

/// Of a polygon in space: its normal times its area.
Point area_vector(const Point *corners, std::size_t n);

/// The same for the face of a cube. It points along the direction of that face, if the cell is right-handed.
Point face_area(const Cell &cell, unsigned side);

/// That of Cell::signed_volume(), by the divergence theorem, which is much faster.
double signed_volume_of(const Cell &cell);

/// The conductance from the centre of a cell to a part of a face, where omega is 1: |A . d| / |d|^2.
inline double half_conductance(const Point &area, const Point &to_face)
{
  const double square = inner_product(to_face, to_face);
  return square > 0 ? std::abs(inner_product(area, to_face)) / square : 0;
}

/// Calls visit(first, second, direction, area) for each two cells that touch across the pillars between them. The
/// first has the lower index in that direction. Down a pillar, the depths of the cells that count must not turn
/// back.
void for_each_lateral_contact(const CornerPoints &grid, const std::vector<bool> &counts,
                              const std::function<void(std::size_t, std::size_t, unsigned, const Point &)> &visit);

/// What a view that only crops keeps of values with so many for each cell.
template <typename Value>
std::vector<Value> crop_values(const std::vector<Value> &values, const FieldShape &shape, const View &view,
                               const std::size_t n_each = 1)
{
  std::vector<Value> kept;
  for (std::size_t k = view[2].first; !values.empty() && k < view[2].first + view[2].count; ++k)
    for (std::size_t j = view[1].first; j < view[1].first + view[1].count; ++j)
    {
      const Value *row = &values[n_each * (view[0].first + shape[0] * (j + shape[1] * k))];
      kept.insert(kept.end(), row, row + n_each * view[0].count);
    }
  return kept;
}
} // namespace strata
