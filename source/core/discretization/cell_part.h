#pragma once

#include <strata/mesh/mesh.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace strata
{
/// A cell, a face of it, or a piece of either.
struct CellPart
{
  /// The place is in the reference coordinates of the cell, which must outlive the part.
  CellPart(const CurvedCell &cell, const Cell &place);

  static CellPart whole(const CurvedCell &cell)
  {
    return {cell, reference_cell(cell.straight.type), cell.straight};
  }

  static CellPart face(const CurvedCell &cell, const unsigned number)
  {
    return {cell, reference_cell(cell.straight.type).face(number), cell.straight.face(number)};
  }

  /// A cube is halved only along these axes, and the number has no bit for the others.
  CellPart child(unsigned number, unsigned axes = ~0U) const;

  /// This and measure_at() take a point of its own reference cell.
  Point map(const Point &own) const { return cell.is_curved() ? cell.map(place.map(own)) : corners.map(own); }

  /// Just inside its corners, so that a jump on its border stays outside.
  BoundingBox bounds() const;

  /// Its volume, area or length for each unit of that reference cell.
  double measure_at(const Point &own) const;

  const CurvedCell &cell;
  /// In reference coordinates, and in space.
  Cell place, corners;

private:
  CellPart(const CurvedCell &cell, const Cell &place, const Cell &corners)
      : cell(cell), place(place), corners(corners)
  {
  }

  double compute_measure_at(const Point &own) const;

  /// Once it has been asked for: the measure if that is the same everywhere, and else 0.
  mutable std::optional<double> uniform_measure;
};

/// From its middle to its sides.
Point half_widths(const BoundingBox &box);
/// With this margin on each side.
BoundingBox widened(const BoundingBox &box, const Point &margin);
bool encloses(const BoundingBox &outer, const BoundingBox &inner);

/// Takes the unit cube onto the reference cell, so that points that are spread evenly stay so.
Point folded_into(CellType type, Point x);

/// A place, as a share of some length, in whole steps. They lie so that rounding does not move the nodes of a mesh
/// from one to the next.
inline std::uint64_t step_of_place(const double share)
{
  return std::llround(share * 3.14159e7 + 0.2718);
}

/// The least width of data that are sure to be noticed, as a share of the width of the domain.
inline double narrowest_share(const unsigned dimension)
{
  return dimension < 3 ? 1e-3 : 1e-2;
}
} // namespace strata
