#pragma once

#include <strata/mesh/mesh.h>

#include <cmath>

namespace strata
{
/// Calls work(dimension) with a constant, so that loops over the directions and the vertices are unrolled.
template <typename Work>
void with_constant(const unsigned dimension, const Work &work)
{
  if (dimension == 3)
    work(std::integral_constant<unsigned, 3>());
  else if (dimension == 2)
    work(std::integral_constant<unsigned, 2>());
  else
    work(std::integral_constant<unsigned, 1>());
}

/// The geometry of a simplex, for loops over millions of them, in which making a Cell would take longer.
template <unsigned dimension>
struct Simplex
{
  static constexpr unsigned n_vertices = dimension + 1;

  Simplex(const Mesh &mesh, const std::size_t cell)
      : Simplex(mesh.vertices.data(), &mesh.cell_vertices[cell * n_vertices])
  {
  }

  explicit Simplex(const Cell &cell) : Simplex(cell.vertices.data(), std::array<MeshIndex, 4>{0, 1, 2, 3}.data())
  {
  }

  Simplex(const Point *points, const MeshIndex *vertices)
  {
    for (unsigned d = 0; d < dimension; ++d)
      edges[d] = difference(points[vertices[d + 1]], points[vertices[0]]);
    determinant = inner_product(edges[0], cross_product(edges[1], edges[2]));
  }

  double volume() const { return std::abs(determinant) * (dimension == 3 ? 1.0 / 6 : 1.0 / dimension); }

  /// Of the basis functions of degree 1.
  std::array<Point, n_vertices> gradients() const
  {
    std::array<Point, n_vertices> all{};
    const double inverse = 1 / determinant;
    for (unsigned d = 0; d < dimension; ++d)
    {
      all[d + 1] = times(inverse, cross_product(edges[(d + 1) % 3], edges[(d + 2) % 3]));
      all[0] = difference(all[0], all[d + 1]);
    }
    return all;
  }

  /// From the first vertex, completed by unit vectors.
  std::array<Point, 3> edges{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  double determinant;
};

inline double simplex_volume(const Mesh &mesh, const std::size_t cell)
{
  double volume = 0;
  with_constant(mesh.type.dimension,
                [&](const auto dimension) { volume = Simplex<dimension()>(mesh, cell).volume(); });
  return volume;
}
} // namespace strata
