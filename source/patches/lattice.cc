#include <strata/patches/lattice.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace strata
{
namespace
{
/// The image of the grid with these reference coordinates in every direction.
std::vector<Point> map_grid(const Cell &patch, const std::vector<double> &ticks)
{
  const PatchLattice grid{patch.type.dimension, static_cast<int>(ticks.size()) - 1};
  std::vector<Point> points;
  points.reserve(grid.n_nodes());
  grid.for_each_between({0, 0, 0}, {0, grid.n, grid.n},
                        [&](const PatchLattice::Position &row)
                        {
                          const Point start = patch.map({0, ticks[row[1]], ticks[row[2]]});
                          const Point along = difference(patch.map({1, ticks[row[1]], ticks[row[2]]}), start);
                          for (const double tick : ticks)
                            add_scaled(points.emplace_back(start), tick, along);
                        });
  return points;
}
} // namespace

VertexSet PatchLattice::vertices_of_class(const unsigned node_class) const
{
  const CellType type{dimension, CellShape::cube};
  VertexSet set = (1U << type.n_vertices()) - 1;
  for (unsigned d = 0, rest = node_class; d < dimension; ++d, rest /= 3)
    if (rest % 3 != 1)
      set &= type.face_vertices(2 * d + rest % 3 / 2);
  return set;
}

std::size_t PatchLattice::n_nodes_in_class(const unsigned node_class) const
{
  std::size_t n_nodes = 1;
  for (unsigned rest = node_class; rest > 0; rest /= 3)
    n_nodes *= rest % 3 == 1 ? n - 1 : 1;
  return n_nodes;
}

std::vector<Point> PatchLattice::node_points(const Cell &patch) const
{
  std::vector<double> ticks;
  for (int i = 0; i <= n; ++i)
    ticks.push_back(1.0 * i / n);
  return map_grid(patch, ticks);
}

std::vector<Point> PatchLattice::gauss_points(const Cell &patch) const
{
  std::vector<double> ticks;
  for (int i = 0; i < n; ++i)
    for (const double side : {-1, 1})
      ticks.push_back((i + 0.5 + side * 0.5 / std::sqrt(3.0)) / n);
  return map_grid(patch, ticks);
}

bool is_affine(const Cell &patch)
{
  const unsigned dimension = patch.type.dimension;
  for (unsigned c = 0; c < dimension; ++c)
  {
    double size = 0;
    double deviation = 0;
    for (unsigned v = 0; v < patch.type.n_vertices(); ++v)
    {
      double expected = patch.vertices[0][c];
      for (unsigned d = 0; d < dimension; ++d)
        expected += contains(v, d) ? patch.vertices[1U << d][c] - patch.vertices[0][c] : 0;
      size = std::max(size, std::abs(expected));
      deviation = std::max(deviation, std::abs(expected - patch.vertices[v][c]));
    }
    if (deviation > 16 * std::numeric_limits<double>::epsilon() * size)
      return false;
  }
  return true;
}
} // namespace strata
