#include "patches/patch_tiling.h"

#include "base/ranges.h"
#include "patches/line_element.h"

#include <cmath>

namespace strata
{
namespace
{
std::vector<Point> map_tiling(const Cell &patch, const std::vector<double> &ticks)
{
  const PatchTiling tiling{patch.type.dimension, static_cast<int>(ticks.size()) - 1, patch.type.shape};
  std::vector<Point> points(tiling.n_nodes());
  auto point = points.begin();
  tiling.for_each_between({0, 0, 0}, {0, tiling.n, tiling.n},
                          [&](const PatchTiling::Position &row)
                          {
                            const Point start = patch.map({0, ticks[row[1]], ticks[row[2]]});
                            const Point along = difference(patch.map({1, ticks[row[1]], ticks[row[2]]}), start);
                            for (int i = 0, last = tiling.is_cube() ? tiling.n : tiling.n - row[1] - row[2];
                                 i <= last; ++i)
                              add_scaled(*point++ = start, ticks[i], along);
                          });
  return points;
}
} // namespace

PatchTiling::Position PatchTiling::corner(const unsigned vertex) const
{
  const VertexSet directions = is_cube() ? vertex : 1U << vertex >> 1U;
  return {contains(directions, 0) ? n : 0, contains(directions, 1) ? n : 0, contains(directions, 2) ? n : 0};
}

std::vector<unsigned> PatchTiling::vertex_list(const VertexSet set)
{
  std::vector<unsigned> vertices;
  for (unsigned v = 0; v < most_cell_vertices; ++v)
    if (contains(set, v))
      vertices.push_back(v);
  return vertices;
}

PatchTiling::Frame PatchTiling::frame(const std::vector<unsigned> &vertices) const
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

std::vector<PatchTiling::CellVertices> PatchTiling::cell_kinds() const
{
  std::vector<CellVertices> kinds;
  auto steps = consecutive<unsigned>(dimension);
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

VertexSet PatchTiling::vertices_of_class(const unsigned node_class) const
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

std::size_t PatchTiling::n_nodes_in_class(const unsigned node_class) const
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

double PatchTiling::tick(const int i) const
{
  const int at_cell = i - i % degree;
  return (at_cell + degree * line_element::nodes[degree][i % degree]) / n;
}

std::vector<Point> PatchTiling::node_points(const CurvedCell &patch) const
{
  std::vector<double> ticks;
  for (int i = 0; i <= n; ++i)
    ticks.push_back(tick(i));
  return map_ticks(patch, ticks);
}

std::vector<Point> PatchTiling::map_ticks(const CurvedCell &patch, const std::vector<double> &ticks)
{
  std::vector<Point> points = map_tiling(patch.straight, ticks);
  if (!patch.is_curved())
    return points;
  // Along a row the bulge is a parabola.
  const CellType type = patch.straight.type;
  const int n = static_cast<int>(ticks.size()) - 1;
  const CurvedCell bulge{{type, {}}, patch.bulges};
  auto node = points.begin();
  PatchTiling{type.dimension, n, type.shape}.for_each_between(
      {0, 0, 0}, {0, n, n},
      [&](const Position &row)
      {
        const auto at = [&](const double x) { return bulge.map({x, ticks[row[1]], ticks[row[2]]}); };
        const Point first = at(0), middle = at(0.5), last = at(1);
        for (int i = 0; i <= (type.is_cube() ? n : n - row[1] - row[2]); ++i, ++node)
        {
          const double x = ticks[i];
          add_scaled(*node, (1 - x) * (1 - 2 * x), first);
          add_scaled(*node, 4 * x * (1 - x), middle);
          add_scaled(*node, x * (2 * x - 1), last);
        }
      });
  return points;
}

std::vector<Point> PatchTiling::gauss_points(const CurvedCell &patch) const
{
  if (!patch.is_curved())
    return gauss_points(patch.straight);
  const std::vector<Point> nodes = node_points(patch);
  const PatchTiling all{dimension, 2 * n - 1};
  std::vector<Point> points(all.n_nodes());
  for_each_cell_with_vertices(
      [&](std::size_t /*slot*/, const CellVertices &vertices)
      {
        const std::vector<Point> own = PatchTiling{dimension, 1}.gauss_points(cell(nodes, vertices));
        for (unsigned q = 0; q < own.size(); ++q)
          points[all.node({2 * vertices[0][0], 2 * vertices[0][1], 2 * vertices[0][2]}, q)] = own[q];
      });
  return points;
}

std::vector<PatchTiling::Position> PatchTiling::stencil_offsets() const
{
  // An edge of Freudenthal's goes up, or down, in some of the coordinates i + j + k, j + k and k.
  std::vector<Position> offsets;
  PatchTiling{dimension, 2}.for_each_node(
      [&](const Position &at)
      {
        const Position o{at[0] - 1, dimension > 1 ? at[1] - 1 : 0, dimension > 2 ? at[2] - 1 : 0};
        const auto [lowest, highest] = std::minmax({0, o[0] + o[1] + o[2], o[1] + o[2], o[2]});
        if (is_cube() || highest - lowest <= 1)
          offsets.push_back(o);
      });
  return offsets;
}

std::vector<Point> PatchTiling::gauss_points(const Cell &patch) const
{
  std::vector<double> ticks;
  for (int i = 0; i < n; ++i)
    for (const double side : {-1, 1})
      ticks.push_back((i + 0.5 + side * 0.5 / std::sqrt(3.0)) / n);
  return map_tiling(patch, ticks);
}

std::vector<Point> PatchTiling::cell_centres(const Cell &patch) const
{
  if (is_cube())
  {
    std::vector<double> ticks(n);
    for (int i = 0; i < n; ++i)
      ticks[i] = (i + 0.5) / n;
    return map_tiling(patch, ticks);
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
} // namespace strata
