#include "grid/cartesian_grid.h"

#include "base/ranges.h"

#include <cmath>

namespace strata
{
CartesianGrid::CartesianGrid(const Coordinates &origin, const std::vector<std::vector<double>> &cell_widths)
    : dimension(cell_widths.size())
{
  for (unsigned k = 0; k < 3; ++k)
  {
    widths[k] = k < dimension ? cell_widths[k] : std::vector<double>{1};
    long double position = k < dimension ? origin[k] : 0;
    planes[k] = {static_cast<double>(position)};
    for (const double width : widths[k])
      planes[k].push_back(static_cast<double>(position += width));
  }
}

Coordinates CartesianGrid::origin() const
{
  return {planes[0].front(), planes[1].front(), planes[2].front()};
}

CartesianGrid CartesianGrid::refined(const unsigned times) const
{
  std::vector<std::vector<double>> fine(dimension);
  for (unsigned k = 0; k < dimension; ++k)
    for (const double width : widths[k])
      fine[k].insert(fine[k].end(), std::size_t{1} << times, std::ldexp(width, -static_cast<int>(times)));
  return {origin(), fine};
}

bool CartesianGrid::can_be_halved() const
{
  return std::all_of(widths.begin(), widths.begin() + dimension,
                     [](const std::vector<double> &along) { return along.size() % 2 == 0 && along.size() >= 4; });
}

CartesianGrid CartesianGrid::halved() const
{
  std::vector<std::vector<double>> coarse(dimension);
  for (unsigned k = 0; k < dimension; ++k)
    for (std::size_t i = 0; i < widths[k].size(); i += 2)
      coarse[k].push_back(widths[k][i] + widths[k][i + 1]);
  return {origin(), coarse};
}

bool CartesianGrid::has_even_widths() const
{
  return all_of(widths, [](const std::vector<double> &along)
                { return std::adjacent_find(along.begin(), along.end(), std::not_equal_to<>()) == along.end(); });
}

double CartesianGrid::width_ratio() const
{
  double shortest = HUGE_VAL, longest = 0;
  for (unsigned k = 0; k < dimension; ++k)
    for (const double width : widths[k])
    {
      shortest = std::min(shortest, width);
      longest = std::max(longest, width);
    }
  return longest / shortest;
}

Cell CartesianGrid::cell(const Site &site) const
{
  Cell cube{{dimension, CellShape::cube}, {}};
  for (unsigned v = 0; v < cube.type.n_vertices(); ++v)
    for (unsigned k = 0; k < dimension; ++k)
      cube.vertices[v][k] = planes[k][site[k] + (contains(v, k) ? 1 : 0)];
  return cube;
}

Domain CartesianGrid::domain(const Directions periodic) const
{
  Domain region{{dimension, CellShape::cube}, {}, {}, {}, {}};
  region.materials.label_for({});
  for (unsigned k = 0; k < dimension; ++k)
  {
    region.lower.push_back(planes[k].front());
    region.upper.push_back(planes[k].back());
    for (unsigned side = 2 * k; side < 2 * k + 2 && !contains(periodic, k); ++side)
    {
      region.boundary_parts.label_for({static_cast<int>(side)});
      region.boundary_parts.set_name(static_cast<int>(side), side_name(side));
    }
  }
  return region;
}

BoundingBox CartesianGrid::frame() const
{
  BoundingBox box{};
  for (unsigned d = 0; d < dimension; ++d)
  {
    box.lower[d] = planes[d].front();
    box.upper[d] = planes[d].back();
  }
  return box;
}
} // namespace strata
