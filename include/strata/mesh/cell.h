#pragma once

#include <strata/base/coefficient_tensor.h>
#include <strata/base/point.h>

#include <array>
#include <vector>

namespace strata
{
enum class CellShape
{
  cube,
  simplex
};

constexpr unsigned most_cell_vertices = 8;

/// A set of the vertices of a cell: bit v stands for vertex v.
using VertexSet = unsigned;

inline bool contains(const VertexSet set, const unsigned vertex)
{
  return (set >> vertex & 1U) != 0;
}

inline unsigned count(const VertexSet set)
{
  return __builtin_popcount(set);
}

/// The reference cell. Bit d of the number of a cube's vertex is its coordinate in direction d, and face 2d + s is
/// where that coordinate is s. Face f of a simplex lies opposite vertex f.
struct CellType
{
  unsigned dimension;
  CellShape shape;

  bool is_cube() const { return shape == CellShape::cube; }

  unsigned n_vertices() const { return is_cube() ? 1U << dimension : dimension + 1; }

  unsigned n_faces() const { return is_cube() ? 2 * dimension : dimension + 1; }

  unsigned n_children() const { return 1U << dimension; }

  CellType face_type() const { return {dimension - 1, shape}; }

  VertexSet face_vertices(unsigned face) const;

  /// The vertices of a cell whose mean is this vertex of this child. Cubes are halved in every direction.
  /// Simplices follow the rule of Freudenthal (1942), which is Bey's (1995) for tetrahedra.
  VertexSet parent_vertices(unsigned child, unsigned vertex) const;

  /// The degree-1 basis function of a vertex, and its gradient, on the unit cube or the unit simplex.
  double shape_value(unsigned vertex, const Point &reference) const;
  Point shape_gradient(unsigned vertex, const Point &reference) const;
};

/// A cell in space: the image of the reference cell under the degree-1 map through its vertices.
struct Cell
{
  CellType type;
  std::array<Point, most_cell_vertices> vertices;

  Point map(const Point &reference) const;
  Point centre() const;
  Cell face(unsigned face) const;

  /// The columns of the Jacobian matrix, completed by unit vectors to three.
  std::array<Point, 3> tangents(const Point &reference) const;
  double jacobian_determinant(const Point &reference) const;

  /// Negative if the vertices are in left-handed order.
  double signed_volume() const;
  double volume() const;
  double diameter() const;

  /// That of a point is 1.
  double face_area(unsigned f) const;

  /// d volume / surface. That is the radius of the inscribed ball for a simplex, a square or a cube.
  double inradius() const;
};

/// A cell in the coordinates in which a medium is isotropic, with its first vertex at the origin. It keeps its
/// volume.
Cell in_isotropic_coordinates(const Cell &cell, const CoefficientTensor &anisotropy);

/// Whether a cell is a simplex or a parallelepiped, up to the rounding of its coordinates.
bool is_affine(const Cell &cell);
} // namespace strata
