#pragma once

#include <strata/mesh/mesh.h>

namespace strata
{
/// Hilbert's curve through a box, along its longest sides. Any stretch of it is compact.
class HilbertCurve
{
public:
  HilbertCurve(const BoundingBox &box, unsigned dimension);

  /// How far along the curve a point of the box lies. It is below 2^63.
  std::uint64_t operator()(const Point &point) const;

private:
  /// From the orientation of the curve in a cube and one of its corners: when that child comes, and its
  /// orientation.
  struct Step
  {
    unsigned char position, state;
  };

  unsigned dimension, n_bits;
  std::array<unsigned, 3> axes{0, 1, 2};
  Point lower;
  double scale;
  std::vector<Step> steps;
};
} // namespace strata
