#include "app/output/raster.h"

#include "base/ranges.h"
#include "mesh/lagrange_nodes.h"

#include <strata/base/text.h>
#include <strata/mesh/curved_cell.h>

namespace strata
{
namespace
{
/// The pixels between two places, from the first up to the last.
std::pair<int, int> pixels_between(const double low, const double high, const int n)
{
  // Rounding must not leave a pixel between two cells.
  constexpr double overlap = 1e-6;
  return {static_cast<int>(std::clamp<double>(std::ceil(low - overlap), 0, n)),
          static_cast<int>(std::clamp<double>(std::floor(high + overlap), -1, n - 1))};
}

/// Cells of degree 1 that fill one of a higher degree, as positions in its lagrange_nodes().
std::vector<std::vector<std::size_t>> linear_parts(const CellType type, const unsigned degree)
{
  const std::vector<Point> nodes = lagrange_nodes(type, degree);
  const Cell whole = reference_cell(type);
  std::vector<Cell> parts;
  if (!type.is_cube() && type.dimension > 1)
    for (unsigned child = 0; child < type.n_children(); ++child)
      parts.push_back(child_of(whole, child));
  else
    for (const Point &corner : nodes)
      if (*boost::max_element(corner) < 1)
      {
        parts.push_back({type, {}});
        for (unsigned v = 0; v < type.n_vertices(); ++v)
          add_scaled(parts.back().vertices[v] = corner, 1.0 / degree, whole.vertices[v]);
      }
  std::vector<std::vector<std::size_t>> positions(parts.size());
  for (std::size_t k = 0; k < parts.size(); ++k)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      positions[k].push_back(
          boost::find_if(nodes, [&](const Point &node) { return distance(node, parts[k].vertices[v]) < 1e-9; }) -
          nodes.begin());
  return positions;
}

/// The place counts cells from the block's first node.
double value_in_block(const CellBlock &block, const unsigned dimension, const Vector &values, const Point &place)
{
  double sum = 0;
  for (unsigned v = 0; v < 1U << dimension; ++v)
  {
    double weight = 1;
    std::size_t node = 0;
    for (unsigned d = dimension; d-- > 0;)
    {
      const std::size_t cell = std::min(static_cast<std::size_t>(place[d]), block.n_cells(d) - 1);
      const double share = place[d] - static_cast<double>(cell);
      weight *= contains(v, d) ? share : 1 - share;
      node = node * block.n_nodes(d) + cell + (v >> d & 1U);
    }
    sum += weight * values[node];
  }
  return sum;
}
} // namespace

Raster::Raster(const BoundingBox &frame, const unsigned dimension, std::vector<unsigned> normals,
               const int longest_side)
    : frame(frame), dimension(dimension), longest_side(longest_side)
{
  const Point sides = difference(frame.upper, frame.lower);
  longest_extent = *boost::max_element(sides);
  if (dimension < 3 || normals.empty())
    normals = dimension < 3 ? std::vector{2U} : std::vector{2U, 1U, 0U};
  for (const unsigned normal : normals)
  {
    // A picture more slender than this would show nothing.
    constexpr double most_aspect = 4;
    const std::array<unsigned, 3> axes{normal == 0 ? 1U : 0U, normal == 2 ? 1U : 2U, normal};
    const double longest = std::max(sides[axes[0]], dimension > 1 ? sides[axes[1]] : 0);
    View view{axes, {1, 1}, {}, {0, 0, 1}, "", {}};
    bool is_stretched = false;
    for (unsigned k = 0; k < std::min(dimension, 2U); ++k)
    {
      const unsigned axis = axes[k];
      is_stretched = is_stretched || most_aspect * sides[axis] < longest;
      view.n_pixels[k] =
          static_cast<int>(std::lround(longest_side * std::max(sides[axis] / longest, 1 / most_aspect)));
      view.scale[k] = view.n_pixels[k] / sides[axis];
      view.origin[k] = frame.lower[axis] + 0.5 / view.scale[k];
      view.caption += std::string(k == 0 ? "" : ", ") + "xyz"[axis] + (k == 0 ? " → " : " ↑ ") +
                      to_text(frame.lower[axis], 4) + " to " + to_text(frame.upper[axis], 4);
    }
    // The middle itself is often a face between cells.
    view.origin[2] = dimension == 3 ? frame.lower[normal] + 0.5000001 * sides[normal] : 0;
    if (dimension == 3)
      view.caption = std::string("The slice ") + "xyz"[normal] + " = " +
                     to_text((frame.lower[normal] + frame.upper[normal]) / 2, 4) + ": " + view.caption;
    view.caption += is_stretched ? ", not to scale" : "";
    view.values.assign(std::size_t{1} * view.n_pixels[0] * view.n_pixels[1], NAN);
    views.push_back(std::move(view));
  }
}

Raster::Sample Raster::View::sample(const Point &point, const double value) const
{
  return {(point[axes[0]] - origin[0]) * scale[0], (point[axes[1]] - origin[1]) * scale[1],
          point[axes[2]] - origin[2], value};
}

bool Raster::View::sees(const BoundingBox &bounds) const
{
  if (bounds.lower[axes[2]] > origin[2] || bounds.upper[axes[2]] < origin[2])
    return false;
  const Sample low = sample(bounds.lower, 0), high = sample(bounds.upper, 0);
  const auto has_pixels = [&](const unsigned k)
  {
    const auto [first, last] = pixels_between(low[k], high[k], n_pixels[k]);
    return first <= last;
  };
  return has_pixels(0) && has_pixels(1);
}

void Raster::View::draw_triangle(const Sample &a, const Sample &b, const Sample &c)
{
  const double area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const auto [left, right] =
      pixels_between(std::min({a[0], b[0], c[0]}), std::max({a[0], b[0], c[0]}), n_pixels[0]);
  const auto [bottom, top] =
      pixels_between(std::min({a[1], b[1], c[1]}), std::max({a[1], b[1], c[1]}), n_pixels[1]);
  const double lowest = std::min({a[3], b[3], c[3]}), highest = std::max({a[3], b[3], c[3]});
  for (int j = bottom; j <= top && area != 0; ++j)
    for (int i = left; i <= right; ++i)
    {
      // Hexahedra with warped faces leave slits between their tetrahedra, which this much overlap closes.
      constexpr double overlap = 0.02;
      const double at_b = ((i - a[0]) * (c[1] - a[1]) - (j - a[1]) * (c[0] - a[0])) / area;
      const double at_c = ((b[0] - a[0]) * (j - a[1]) - (b[1] - a[1]) * (i - a[0])) / area;
      const double inside = std::min({at_b, at_c, 1 - at_b - at_c});
      double &pixel = values[std::size_t{1} * j * n_pixels[0] + i];
      if (inside > -1e-9 || (inside > -overlap && std::isnan(pixel) && std::abs(area) < 200))
        pixel = std::clamp(a[3] + at_b * (b[3] - a[3]) + at_c * (c[3] - a[3]), lowest, highest);
    }
}

void Raster::View::draw_simplex(const std::array<Sample, 4> &corners, const unsigned dimension)
{
  if (dimension == 1)
    return draw_triangle(corners[0], corners[1], {corners[0][0], 1, 0, corners[0][3]});
  if (dimension == 2)
    return draw_triangle(corners[0], corners[1], corners[2]);
  // The plane cuts three or four edges. In this order they form a strip of triangles.
  std::array<Sample, 4> cuts{};
  std::size_t n_cuts = 0;
  for (const Sample &above : corners)
    for (const Sample &below : corners)
      if (above[2] > 0 && below[2] <= 0)
      {
        const double share = above[2] / (above[2] - below[2]);
        for (std::size_t k = 0; k < above.size(); ++k)
          cuts[n_cuts][k] = above[k] + share * (below[k] - above[k]);
        ++n_cuts;
      }
  for (std::size_t k = 0; k + 2 < n_cuts; ++k)
    draw_triangle(cuts[k], cuts[k + 1], cuts[k + 2]);
}

bool Raster::sees(const BoundingBox &bounds) const
{
  return any_of(views, [&](const View &view) { return view.sees(bounds); });
}

void Raster::draw(const Cell &cell, const VertexValues &values)
{
  const CellType type = cell.type;
  BoundingBox bounds{cell.vertices[0], cell.vertices[0]};
  for (unsigned v = 1; v < type.n_vertices(); ++v)
    widen(bounds, cell.vertices[v]);
  for (unsigned v = 0; v < type.n_vertices() && dimension < 3; ++v)
    if (std::isfinite(values[v]))
    {
      lowest_vertex_value = std::min(lowest_vertex_value, values[v]);
      highest_vertex_value = std::max(highest_vertex_value, values[v]);
    }
  if (!sees(bounds))
    return;

  // A cube is drawn as simplices, which is right only if it is small.
  constexpr double most_pixels = 8;
  bool is_large = false;
  for (unsigned d = 0; d < dimension && dimension > 1 && type.is_cube(); ++d)
    is_large = is_large || (bounds.upper[d] - bounds.lower[d]) * longest_side > most_pixels * longest_extent;
  for (unsigned child = 0; is_large && child < type.n_children(); ++child)
  {
    VertexValues of_child{};
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      for (unsigned w = 0, parents = type.parent_vertices(child, v); w < type.n_vertices(); ++w)
        of_child[v] += contains(parents, w) ? values[w] / count(parents) : 0;
    draw(child_of(cell, child), of_child);
  }

  for (View &view : views)
  {
    if (is_large || !view.sees(bounds))
      continue;
    std::array<unsigned, 3> path{0, 1, 2};
    do
    {
      std::array<Sample, 4> corners{};
      for (unsigned j = 0, v = 0; j <= dimension; ++j)
      {
        v = !type.is_cube() || j == 0 ? j : v | 1U << path[j - 1];
        corners[j] = view.sample(cell.vertices[v], values[v]);
      }
      view.draw_simplex(corners, dimension);
    } while (type.is_cube() && std::next_permutation(path.begin(), path.begin() + dimension));
  }
}

void Raster::add_to_range(const Vector &values)
{
  for (std::size_t i = 0; i < values.size() && dimension < 3; ++i)
    if (std::isfinite(values[i]))
    {
      lowest_vertex_value = std::min(lowest_vertex_value, values[i]);
      highest_vertex_value = std::max(highest_vertex_value, values[i]);
    }
}

std::vector<MeshIndex> Raster::cells_in_sight(const Mesh &mesh) const
{
  // A cell must have vertices on both sides of a plane, or in a plane domain of a column and of a row of pixels.
  const auto codes = mapped<std::uint32_t>(mesh.vertices,
                                           [&](const Point &vertex)
                                           {
                                             std::uint32_t code = 0;
                                             for (const View &view : views)
                                             {
                                               const Sample at = view.sample(vertex, 0);
                                               code = dimension == 3
                                                          ? 2 * code + (at[2] > 0 ? 1 : 0)
                                                          : static_cast<std::uint32_t>(at[0] + 2) << 16U |
                                                                static_cast<std::uint32_t>(at[1] + 2);
                                             }
                                             return code;
                                           });
  std::vector<MeshIndex> cells;
  const unsigned n = mesh.type.n_vertices();
  const MeshIndex *vertices = mesh.cell_vertices.data();
  for (std::size_t c = 0; c < mesh.n_cells(); ++c, vertices += n)
  {
    std::uint32_t changes = 0;
    for (unsigned v = 1; v < n; ++v)
      changes |= codes[vertices[v]] ^ codes[vertices[0]];
    if (dimension == 2 ? changes >> 16U != 0 && changes << 16U != 0 : changes != 0)
      cells.push_back(c);
  }
  return cells;
}

void Raster::draw(const BoxSolution &box, const CellBlock &block, const Vector &values)
{
  add_to_range(values);
  const auto index_at = [&](const unsigned d, const double coordinate)
  { return (coordinate - box.origin[d]) / box.spacing[d] - block.first[d]; };
  for (View &view : views)
  {
    Point at{};
    at[view.axes[2]] = dimension == 3 ? index_at(view.axes[2], view.origin[2]) : 0;
    const auto is_inside = [&](const unsigned d) { return at[d] >= 0 && at[d] <= block.end[d] - block.first[d]; };
    for (int j = 0; j < view.n_pixels[1] && is_inside(view.axes[2]); ++j)
    {
      at[view.axes[1]] = dimension > 1 ? index_at(view.axes[1], view.origin[1] + j / view.scale[1]) : 0;
      for (int i = 0; i < view.n_pixels[0] && is_inside(view.axes[1]); ++i)
        if (at[view.axes[0]] = index_at(view.axes[0], view.origin[0] + i / view.scale[0]); is_inside(view.axes[0]))
          view.values[std::size_t{1} * j * view.n_pixels[0] + i] = value_in_block(block, dimension, values, at);
    }
  }
}

void Raster::draw(const SolutionPiece &piece)
{
  const Mesh &mesh = piece.mesh;
  const unsigned n = mesh.type.n_vertices();
  Cell cell{mesh.type, {}};
  VertexValues values{};
  const auto draw_on = [&](const std::vector<Point> &points, const auto &point_of_vertex)
  {
    for (unsigned v = 0; v < n; ++v)
    {
      cell.vertices[v] = points[point_of_vertex(v)];
      values[v] = piece.values[point_of_vertex(v)];
    }
    draw(cell, values);
  };
  add_to_range(piece.values);
  if (piece.degree == 1)
  {
    for (const MeshIndex c : cells_in_sight(mesh))
      draw_on(mesh.vertices, [&](const unsigned v) { return mesh.vertex_of(c, v); });
    return;
  }
  const std::vector<std::vector<std::size_t>> parts = linear_parts(mesh.type, piece.degree);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    for (const std::vector<std::size_t> &part : parts)
      draw_on(piece.nodes, [&](const unsigned v) { return c * (piece.nodes.size() / mesh.n_cells()) + part[v]; });
}

std::vector<Picture> Raster::finish(const Communicator &communicator)
{
  double low = communicator.min(lowest_vertex_value), high = communicator.max(highest_vertex_value);
  for (View &view : views)
  {
    // A pixel on the border between ranks gets the mean.
    std::vector<double> counts(communicator.size() > 1 ? view.values.size() : 0);
    for (std::size_t i = 0; i < counts.size(); ++i)
    {
      counts[i] = std::isnan(view.values[i]) ? 0 : 1;
      view.values[i] = counts[i] > 0 ? view.values[i] : 0;
    }
    communicator.sum_in_place(view.values.data(), counts.size());
    communicator.sum_in_place(counts.data(), counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i)
      view.values[i] = counts[i] > 0 ? view.values[i] / counts[i] : NAN;
    for (const double value : view.values)
      if (std::isfinite(value))
      {
        low = std::min(low, value);
        high = std::max(high, value);
      }
  }

  // Rounding noise on a constant is not worth a picture of its own.
  const double range = high - low > 1e-12 * std::max(-low, high) ? high - low : HUGE_VAL;
  std::vector<Picture> pictures;
  for (const View &view : views)
  {
    const std::size_t width = view.n_pixels[0], height = view.n_pixels[1];
    Picture picture{view.caption, width, height, frame.lower[0], frame.upper[0], {}, low, high};
    for (std::size_t j = height; j-- > 0;)
      for (std::size_t i = 0; i < width; ++i)
        picture.values.push_back(static_cast<float>((view.values[j * width + i] - low) / range));
    if (any_of(picture.values, [](const float value) { return std::isfinite(value); }))
      pictures.push_back(std::move(picture));
  }
  return pictures;
}
} // namespace strata
