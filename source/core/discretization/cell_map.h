#pragma once

#include <strata/mesh/curved_cell.h>

#include <algorithm>

namespace strata
{
/// The derivative of a cell's map at one point.
struct CellFrame
{
  CellFrame() = default;

  explicit CellFrame(const std::array<Point, 3> &t)
      : normals{cross_product(t[1], t[2]), cross_product(t[2], t[0]), cross_product(t[0], t[1])},
        volume(inner_product(t[0], normals[0]))
  {
    for (Point &own : normals)
      own = times(std::copysign(1.0, volume), own);
    volume = std::abs(volume);
    inverse_volume = 1 / volume;
  }

  /// From a normal on the reference cell, that in space. Each is as long as its face is large.
  template <unsigned dimension = 3>
  Point normal(const Point &reference) const
  {
    Point image{};
    for (unsigned k = 0; k < dimension; ++k)
      for (unsigned d = 0; d < dimension; ++d)
        image[d] += reference[k] * normals[k][d];
    return image;
  }

  /// The same for a gradient.
  template <unsigned dimension = 3>
  Point gradient(const Point &reference) const
  {
    return times(inverse_volume, normal<dimension>(reference));
  }

  std::array<Point, 3> normals{};
  double volume = 0, inverse_volume = 0;
};

/// The images of some points of the reference cell in one cell after another.
class CellMap
{
public:
  CellMap(const CellType type, const std::vector<Point> &references)
      : places(references.size()), n_vertices(type.n_vertices()), references(references), frames(references.size())
  {
    for (const Point &reference : references)
      for (unsigned v = 0; v < type.n_vertices(); ++v)
      {
        values.push_back(type.shape_value(v, reference));
        gradients.push_back(type.shape_gradient(v, reference));
      }
  }

  template <unsigned dimension>
  void move_to(const CurvedCell &cell)
  {
    if (!cell.is_curved() && cell.straight.type.is_cube())
      return move_straight<dimension, 1U << dimension>(cell.straight);
    if (!cell.is_curved())
      return move_straight<dimension, dimension + 1>(cell.straight);
    n_frames = places.size();
    for (std::size_t q = 0; q < places.size(); ++q)
    {
      places[q] = cell.map(references[q]);
      frames[q] = CellFrame(cell.tangents(references[q]));
    }
  }

  bool has_one_frame() const { return n_frames == 1; }

  /// On the reference cell.
  const Point &shape_gradient(const std::size_t q, const unsigned vertex) const
  {
    return gradients[q * n_vertices + vertex];
  }

  const CellFrame &frame(const std::size_t q) const { return frames[n_frames > 1 ? q : 0]; }

  std::vector<Point> places;

private:
  template <unsigned dimension, std::size_t n>
  void move_straight(const Cell &cell)
  {
    std::array<Point, n> offsets{};
    for (std::size_t v = 1; v < n; ++v)
      offsets[v] = difference(cell.vertices[v], cell.vertices[0]);
    // A parallelepiped has one frame.
    double twist = 0;
    for (std::size_t v = 3; n > dimension + 1 && v < n; ++v)
    {
      const Point gap = difference(difference(offsets[v], offsets[v & (v - 1)]), offsets[v & ~(v - 1)]);
      twist += inner_product(gap, gap);
    }
    n_frames = twist <= 1e-26 * inner_product(offsets[n - 1], offsets[n - 1]) ? 1 : places.size();
    std::array<Point, 3> tangents{{{}, {0, 1, 0}, {0, 0, 1}}};
    if (n_frames == 1)
    {
      for (unsigned d = 0; d < dimension; ++d)
        tangents[d] = offsets[n > dimension + 1 ? 1U << d : d + 1];
      frames[0] = CellFrame(tangents);
      std::transform(references.begin(), references.end(), places.begin(),
                     [origin = cell.vertices[0], tangents](const Point &reference)
                     {
                       Point place = origin;
                       for (unsigned k = 0; k < dimension * dimension; ++k)
                         place[k % dimension] += reference[k / dimension] * tangents[k / dimension][k % dimension];
                       return place;
                     });
      return;
    }
    for (std::size_t q = 0; q < n_frames; ++q)
    {
      Point place = cell.vertices[0];
      std::fill_n(tangents.begin(), dimension, Point{});
      for (std::size_t v = 1; v < n; ++v)
        add_scaled(place, values[q * n + v], offsets[v]);
      places[q] = place;
      for (std::size_t v = 1; v < n; ++v)
        for (unsigned d = 0; d < dimension; ++d)
          add_scaled(tangents[d], gradients[q * n + v][d], offsets[v]);
      frames[q] = CellFrame(tangents);
    }
  }

  std::size_t n_vertices;
  std::vector<Point> references, gradients;
  std::vector<double> values;
  std::vector<CellFrame> frames;
  std::size_t n_frames = 0;
};
} // namespace strata
