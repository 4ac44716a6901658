#pragma once

#include <strata/mesh/cell.h>

#include <optional>
#include <vector>

namespace strata
{
/// A node of a second-order cell that is no vertex. On a straight cell it lies midway between these two vertices,
/// which are the ends of an edge, or of a diagonal of a face or of the cell.
struct MidNode
{
  unsigned from, to;
};

const std::vector<MidNode> &mid_nodes(CellType type);

/// The image of the reference cell under a map of degree 2: the straight map, plus a bulge at each mid node.
struct CurvedCell
{
  bool is_curved() const { return !bulges.empty(); }

  Point map(const Point &reference) const;

  /// As in Cell.
  std::array<Point, 3> tangents(const Point &reference) const;

  /// The image of a cell that is given in reference coordinates. That is exact for the cells of a refinement.
  CurvedCell part(const Cell &in_reference) const;

  /// The reference coordinates of a point in or near it, by Newton's method. Nothing if that fails.
  std::optional<Point> inverse(const Point &point) const;

  /// A place where the map turns inside out, if one of some hundred samples shows that.
  std::optional<Point> find_fold() const;

  Cell straight;
  /// In the order of mid_nodes(), or none.
  std::vector<Point> bulges = {};
};

Cell reference_cell(CellType type);

/// As refinement makes it.
Cell child_of(const Cell &cell, unsigned child);

/// How far reference coordinates lie outside the reference cell. It is negative inside.
double distance_outside(CellType type, const Point &reference);
} // namespace strata
