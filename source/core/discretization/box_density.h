#pragma once

#include "discretization/narrow_data.h"

namespace strata
{
/// A density on the cells of a box along the axes, or on the faces of one of its planes.
class BoxDensity
{
public:
  using Index = std::array<int, 3>;
  /// The coordinate of a plane across a direction.
  using Planes = std::function<double(unsigned, int)>;

  /// For the cells between these planes. Where the two are the same, it is for the faces on that one.
  BoxDensity(const Expression &density, const Problem &problem, Planes planes, const Index &first,
             const Index &last);

  /// Whether any cell needs a correction. A scheme that takes the value at the centre must then integrate all.
  bool is_narrow() const { return has_narrow_cell; }

  /// Gauss's rule with its correction, on the cell or the face that starts at these planes.
  const std::vector<PointAmount> &points_on(const Index &start);
  double integral_on(const Index &start);

private:
  CurvedCell between(const Index &low, const Index &high) const;
  DensityRegion region() const;
  bool finds_narrow_cell(const Index &low, const Index &high);

  const Expression &density;
  unsigned dimension;
  Planes planes;
  Index first, last;
  /// The largest of any cell.
  Point reach{};
  NarrowData narrow;
  bool has_narrow_cell;
  std::vector<PointAmount> points;
};
} // namespace strata
