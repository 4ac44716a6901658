#include "discretization/narrow_data.h"

#include <algorithm>

namespace strata
{
namespace
{
Point largest_half_widths(const BoxDensity::Planes &planes, const BoxDensity::Index &first,
                          const BoxDensity::Index &last)
{
  Point reach{};
  for (unsigned k = 0; k < 3; ++k)
    for (int i = first[k]; i < last[k]; ++i)
      reach[k] = std::max(reach[k], (planes(k, i + 1) - planes(k, i)) / 2);
  return reach;
}
} // namespace

BoxDensity::BoxDensity(const Expression &density, const Problem &problem, Planes given_planes, const Index &first,
                       const Index &last)
    : density(density),
      dimension(problem.dimension),
      planes(std::move(given_planes)),
      first(first),
      last(last),
      reach(density.uses_position() ? largest_half_widths(planes, first, last) : Point()),
      narrow(region(), problem.coefficients, 1),
      has_narrow_cell(narrow.may_be_narrow() && finds_narrow_cell(first, last))
{
}

CurvedCell BoxDensity::between(const Index &low, const Index &high) const
{
  Cell cell{{0, CellShape::cube}, {}};
  for (unsigned k = 0; k < dimension; ++k)
  {
    const bool is_flat = first[k] == last[k];
    for (unsigned v = 0; v < cell.vertices.size(); ++v)
      cell.vertices[v][k] = planes(k, is_flat ? first[k] : contains(v, cell.type.dimension) ? high[k] : low[k]);
    cell.type.dimension += is_flat ? 0 : 1;
  }
  return {cell};
}

DensityRegion BoxDensity::region() const
{
  const CurvedCell whole = between(first, last);
  Point fineness = half_widths(CellPart::whole(whole).bounds());
  for (unsigned k = 0; k < 3; ++k)
    fineness[k] = reach[k] > 0 ? fineness[k] / reach[k] : 1;
  return {dimension, whole.straight.type, density.uses_position() ? 1U : 0U,
          [whole, this](std::size_t /*piece*/) {
            return DensityRegion::Piece{whole, -1, &density};
          },
          fineness};
}

bool BoxDensity::finds_narrow_cell(const Index &low, const Index &high)
{
  const CurvedCell box = between(low, high);
  unsigned longest = 0;
  for (unsigned k = 1; k < dimension; ++k)
    longest = high[k] - low[k] > high[longest] - low[longest] ? k : longest;
  if (high[longest] - low[longest] <= 1)
    return !narrow.correction(CellPart::whole(box), density).empty();
  if (narrow.is_resolved(density, CellPart::whole(box).bounds(), reach))
    return false;
  Index middle_high = high, middle_low = low;
  middle_high[longest] = middle_low[longest] = low[longest] + (high[longest] - low[longest]) / 2;
  return finds_narrow_cell(low, middle_high) || finds_narrow_cell(middle_low, high);
}

const std::vector<PointAmount> &BoxDensity::points_on(const Index &start)
{
  const CurvedCell cell = between(start, {start[0] + 1, start[1] + 1, start[2] + 1});
  points = narrow.correction(CellPart::whole(cell), density);
  narrow.add_gauss_points(CellPart::whole(cell), density, 1, points);
  return points;
}

double BoxDensity::integral_on(const Index &start)
{
  double sum = 0;
  for (const PointAmount &point : points_on(start))
    sum += point.amount;
  return sum;
}
} // namespace strata
