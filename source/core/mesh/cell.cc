#include <strata/mesh/cell.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace strata
{
VertexSet CellType::face_vertices(const unsigned face) const
{
  VertexSet set = 0;
  for (unsigned v = 0; v < n_vertices(); ++v)
    if (is_cube() ? (v >> (face / 2) & 1U) == face % 2 : v != face)
      set |= 1U << v;
  return set;
}

VertexSet CellType::parent_vertices(const unsigned child, const unsigned vertex) const
{
  if (is_cube() || dimension == 1)
  {
    // In the directions where child and vertex agree, the point lies on that side of the parent.
    VertexSet set = 0;
    for (unsigned v = 0; v < n_vertices(); ++v)
      if (((v ^ child) & ~(child ^ vertex)) == 0)
        set |= 1U << v;
    return set;
  }

  // The two digits are the ends of an edge. The inner tetrahedra share the diagonal from 02 to 13.
  static constexpr std::array<std::array<unsigned, 3>, 4> triangles{
      {{0x00, 0x01, 0x02}, {0x01, 0x11, 0x12}, {0x02, 0x12, 0x22}, {0x01, 0x02, 0x12}}};
  static constexpr std::array<std::array<unsigned, 4>, 8> tetrahedra{{{0x00, 0x01, 0x02, 0x03},
                                                                      {0x01, 0x11, 0x12, 0x13},
                                                                      {0x02, 0x12, 0x22, 0x23},
                                                                      {0x03, 0x13, 0x23, 0x33},
                                                                      {0x01, 0x02, 0x03, 0x13},
                                                                      {0x01, 0x02, 0x12, 0x13},
                                                                      {0x02, 0x03, 0x13, 0x23},
                                                                      {0x02, 0x12, 0x13, 0x23}}};
  const unsigned ends = dimension == 2 ? triangles[child][vertex] : tetrahedra[child][vertex];
  return 1U << (ends / 16) | 1U << (ends % 16);
}

double CellType::shape_value(const unsigned vertex, const Point &reference) const
{
  if (!is_cube())
    return vertex == 0 ? 1 - reference[0] - reference[1] - reference[2] : reference[vertex - 1];
  double value = 1;
  for (unsigned d = 0; d < dimension; ++d)
    value *= contains(vertex, d) ? reference[d] : 1 - reference[d];
  return value;
}

Point CellType::shape_gradient(const unsigned vertex, const Point &reference) const
{
  Point gradient{};
  for (unsigned d = 0; d < dimension; ++d)
  {
    if (!is_cube())
      gradient[d] = vertex == 0 ? -1 : vertex == d + 1 ? 1 : 0;
    else
      gradient[d] = contains(vertex, d) ? 1 : -1;
    for (unsigned other = 0; is_cube() && other < dimension; ++other)
      gradient[d] *= other == d ? 1 : contains(vertex, other) ? reference[other] : 1 - reference[other];
  }
  return gradient;
}

Point Cell::map(const Point &reference) const
{
  // The shape values, of which those of a cube share their factors.
  const auto [x, y, z] = reference;
  const double before = type.dimension > 0 ? 1 - x : 1, below = type.dimension > 1 ? 1 - y : 1,
               behind = type.dimension > 2 ? 1 - z : 1;
  const std::array<double, most_cell_vertices> weights =
      type.is_cube() ? std::array{before * below * behind, x * below * behind, before * y * behind, x * y * behind,
                                  before * below * z,      x * below * z,      before * y * z,      x * y * z}
                     : std::array<double, most_cell_vertices>{1 - x - y - z, x, y, z};
  Point point{};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    add_scaled(point, weights[v], vertices[v]);
  return point;
}

Point Cell::centre() const
{
  Point sum{};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    add_scaled(sum, 1, vertices[v]);
  for (double &coordinate : sum)
    coordinate /= type.n_vertices();
  return sum;
}

Cell Cell::face(const unsigned face) const
{
  Cell side{type.face_type(), {}};
  const VertexSet set = type.face_vertices(face);
  for (unsigned v = 0, n = 0; v < type.n_vertices(); ++v)
    if (contains(set, v))
      side.vertices[n++] = vertices[v];
  return side;
}

std::array<Point, 3> Cell::tangents(const Point &reference) const
{
  std::array<Point, 3> columns{};
  for (unsigned d = 0; !type.is_cube() && d < type.dimension; ++d)
    columns[d] = difference(vertices[d + 1], vertices[0]);
  for (unsigned v = 1; type.is_cube() && v < type.n_vertices(); ++v)
  {
    const Point gradient = type.shape_gradient(v, reference);
    for (unsigned d = 0; d < type.dimension; ++d)
      add_scaled(columns[d], gradient[d], difference(vertices[v], vertices[0]));
  }
  for (unsigned d = type.dimension; d < 3; ++d)
    columns[d][d] = 1;
  return columns;
}

double Cell::jacobian_determinant(const Point &reference) const
{
  const std::array<Point, 3> columns = tangents(reference);
  return inner_product(columns[0], cross_product(columns[1], columns[2]));
}

double Cell::signed_volume() const
{
  if (!type.is_cube())
    return jacobian_determinant({}) / (type.dimension == 3 ? 6 : std::max(type.dimension, 1U));
  // The determinant has degree at most 2 in each direction, so two Gauss points integrate it.
  const double offset = 0.5 / std::sqrt(3.0);
  double sum = 0;
  for (unsigned q = 0; q < type.n_vertices(); ++q)
  {
    Point reference{};
    for (unsigned d = 0; d < type.dimension; ++d)
      reference[d] = contains(q, d) ? 0.5 + offset : 0.5 - offset;
    sum += jacobian_determinant(reference);
  }
  return sum / type.n_vertices();
}

double Cell::volume() const
{
  return std::abs(signed_volume());
}

double Cell::diameter() const
{
  double longest = 0;
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    for (unsigned w = 0; w < v; ++w)
    {
      const Point edge = difference(vertices[v], vertices[w]);
      longest = std::max(longest, inner_product(edge, edge));
    }
  return std::sqrt(longest);
}

double Cell::face_area(const unsigned f) const
{
  if (type.dimension == 1)
    return 1;
  const std::array<Point, 3> t = face(f).tangents({0.5, 0.5, 0});
  return type.dimension == 2 ? distance(t[0], {})
                             : distance(cross_product(t[0], t[1]), {}) * (type.is_cube() ? 1 : 0.5);
}

double Cell::inradius() const
{
  double surface = 0;
  for (unsigned f = 0; f < type.n_faces(); ++f)
    surface += face_area(f);
  return type.dimension * volume() / surface;
}

Cell in_isotropic_coordinates(const Cell &cell, const CoefficientTensor &anisotropy)
{
  Cell image{cell.type, {}};
  for (unsigned d = 0; d < cell.type.dimension; ++d)
  {
    Point unit{};
    unit[d] = 1;
    const Point column = anisotropy.to_isotropic(unit);
    for (unsigned v = 1; v < cell.type.n_vertices(); ++v)
      add_scaled(image.vertices[v], cell.vertices[v][d] - cell.vertices[0][d], column);
  }
  return image;
}

bool is_affine(const Cell &cell)
{
  const unsigned dimension = cell.type.dimension;
  for (unsigned c = 0; c < 3 && cell.type.is_cube(); ++c)
  {
    double size = 0;
    double deviation = 0;
    for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    {
      double expected = cell.vertices[0][c];
      for (unsigned d = 0; d < dimension; ++d)
        expected += contains(v, d) ? cell.vertices[1U << d][c] - cell.vertices[0][c] : 0;
      size = std::max(size, std::abs(expected));
      deviation = std::max(deviation, std::abs(expected - cell.vertices[v][c]));
    }
    if (deviation > 16 * std::numeric_limits<double>::epsilon() * size)
      return false;
  }
  return true;
}
} // namespace strata
