#include <strata/patches/patch_grid.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace strata
{
namespace
{
/// The image of the grid with these reference coordinates in every direction. On a simplex they must be i / n.
std::vector<Point> map_grid(const Cell &patch, const std::vector<double> &ticks)
{
  const PatchGrid grid{patch.type.dimension, static_cast<int>(ticks.size()) - 1, patch.type.shape};
  std::vector<Point> points(grid.n_nodes());
  auto point = points.begin();
  grid.for_each_between({0, 0, 0}, {0, grid.n, grid.n},
                        [&](const PatchGrid::Position &row)
                        {
                          const Point start = patch.map({0, ticks[row[1]], ticks[row[2]]});
                          const Point along = difference(patch.map({1, ticks[row[1]], ticks[row[2]]}), start);
                          for (int i = 0, last = grid.is_cube() ? grid.n : grid.n - row[1] - row[2]; i <= last;
                               ++i)
                            add_scaled(*point++ = start, ticks[i], along);
                        });
  return points;
}
} // namespace

PatchGrid::Position PatchGrid::corner(const unsigned vertex) const
{
  const VertexSet directions = is_cube() ? vertex : 1U << vertex >> 1U;
  return {contains(directions, 0) ? n : 0, contains(directions, 1) ? n : 0, contains(directions, 2) ? n : 0};
}

std::vector<unsigned> PatchGrid::vertex_list(const VertexSet set)
{
  std::vector<unsigned> vertices;
  for (unsigned v = 0; v < most_cell_vertices; ++v)
    if (contains(set, v))
      vertices.push_back(v);
  return vertices;
}

PatchGrid::Frame PatchGrid::frame(const std::vector<unsigned> &vertices) const
{
  Frame part{0, corner(vertices.front()), {}};
  for (auto vertex = vertices.begin() + 1; vertex != vertices.end(); ++vertex)
    if (!is_cube() || count(*vertex ^ vertices.front()) == 1)
    {
      for (unsigned d = 0; d < 3; ++d)
        part.axes[part.dimension][d] = (corner(*vertex)[d] - part.origin[d]) / n;
      ++part.dimension;
    }
  return part;
}

std::vector<PatchGrid::CellVertices> PatchGrid::cell_kinds() const
{
  std::vector<CellVertices> kinds;
  std::vector<unsigned> steps(dimension);
  std::iota(steps.begin(), steps.end(), 0);
  do
  {
    CellVertices &vertices = kinds.emplace_back();
    for (unsigned v = 1; v < type().n_vertices(); ++v)
    {
      vertices[v] = is_cube() ? vertex_position({}, v) : vertices[v - 1];
      if (is_cube())
        continue;
      ++vertices[v][steps[v - 1]];
      if (steps[v - 1] > 0)
        --vertices[v][steps[v - 1] - 1];
    }
  } while (!is_cube() && std::next_permutation(steps.begin(), steps.end()));
  return kinds;
}

VertexSet PatchGrid::vertices_of_class(const unsigned node_class) const
{
  if (!is_cube())
    return node_class;
  const CellType type{dimension, CellShape::cube};
  VertexSet set = (1U << type.n_vertices()) - 1;
  for (unsigned d = 0, rest = node_class; d < dimension; ++d, rest /= 3)
    if (rest % 3 != 1)
      set &= type.face_vertices(2 * d + rest % 3 / 2);
  return set;
}

std::size_t PatchGrid::n_nodes_in_class(const unsigned node_class) const
{
  if (const auto n_vertices = static_cast<int>(count(node_class)); !is_cube())
    return n_vertices == 0 || n < n_vertices ? 0
           : n_vertices == 1                 ? 1
                                             : simplex_size(n_vertices - 1, n - n_vertices);
  std::size_t n_nodes = 1;
  for (unsigned rest = node_class; rest > 0; rest /= 3)
    n_nodes *= rest % 3 == 1 ? n - 1 : 1;
  return n_nodes;
}

std::vector<Point> PatchGrid::node_points(const Cell &patch) const
{
  std::vector<double> ticks;
  for (int i = 0; i <= n; ++i)
    ticks.push_back(1.0 * i / n);
  return map_grid(patch, ticks);
}

std::vector<Point> PatchGrid::gauss_points(const Cell &patch) const
{
  std::vector<double> ticks;
  for (int i = 0; i < n; ++i)
    for (const double side : {-1, 1})
      ticks.push_back((i + 0.5 + side * 0.5 / std::sqrt(3.0)) / n);
  return map_grid(patch, ticks);
}

std::vector<Point> PatchGrid::cell_centres(const Cell &patch) const
{
  if (is_cube())
  {
    std::vector<double> ticks(n);
    for (int i = 0; i < n; ++i)
      ticks[i] = (i + 0.5) / n;
    return map_grid(patch, ticks);
  }

  const std::array<Point, 3> tangents = patch.tangents({});
  std::vector<Point> centres;
  for_each_cell_with_vertices(
      [&](const std::size_t slot, const CellVertices &vertices)
      {
        Point centre = patch.vertices[0];
        for (unsigned d = 0; d < dimension; ++d)
          add_scaled(centre,
                     (vertices[0][d] + vertices[1][d] + vertices[2][d] + vertices[3][d]) / (n * (dimension + 1.0)),
                     tangents[d]);
        centres.resize(n_cell_slots(), centre);
        centres[slot] = centre;
      });
  return centres;
}

bool is_affine(const Cell &patch)
{
  const unsigned dimension = patch.type.dimension;
  for (unsigned c = 0; c < dimension && patch.type.is_cube(); ++c)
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
