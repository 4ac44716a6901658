#pragma once

#include <strata/mesh/mesh.h>

namespace strata
{
struct BoxDescription
{
  CellType type{2, CellShape::cube};
  Point lower{0, 0, 0};
  Point upper{1, 1, 1};
  /// Even for an L-shape.
  std::array<unsigned, 3> subdivisions{2, 2, 2};
  /// Leave out the corner where every coordinate is in its upper half.
  bool is_l_shape = false;
};

/// The boundary parts are left (0), right (1), bottom (2), top (3), back (4) and front (5), and on the L-shape
/// notch (6) for the faces of the missing corner. Simplices split each cube in Freudenthal's way: each is a path
/// along the axes from the lowest corner to the highest.
Mesh make_box(const BoxDescription &box);

/// "left", "right", "bottom" and so on. Side 2k is the low end of direction k.
inline std::string side_name(const unsigned side)
{
  return std::array{"left", "right", "bottom", "top", "back", "front"}.at(side);
}
} // namespace strata
