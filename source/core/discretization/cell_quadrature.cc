#include "discretization/cell_quadrature.h"

#include <cmath>

namespace strata
{
CellQuadrature::CellQuadrature(const CellType type, const unsigned n)
{
  for (const auto &[position, weight] : reference_rule(type, n))
    reference.push_back({position, weight, {}, {}});
  for (QuadraturePoint &point : reference)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
    {
      point.values[v] = type.shape_value(v, point.position);
      point.gradients[v] = type.shape_gradient(v, point.position);
    }
  mapped = reference;
}

std::array<Point, 3> CellQuadrature::map_point(const Cell &cell, const std::size_t q)
{
  std::array<Point, 3> tangents{};
  Point position = cell.vertices[0];
  for (unsigned v = 1; v < cell.type.n_vertices(); ++v)
  {
    const Point offset = difference(cell.vertices[v], cell.vertices[0]);
    add_scaled(position, reference[q].values[v], offset);
    for (unsigned d = 0; d < 3; ++d)
      add_scaled(tangents[d], reference[q].gradients[v][d], offset);
  }
  mapped[q].position = position;
  return tangents;
}

const std::vector<QuadraturePoint> &CellQuadrature::on_cell(const Cell &cell)
{
  for (std::size_t q = 0; q < reference.size(); ++q)
  {
    std::array<Point, 3> t = map_point(cell, q);
    for (unsigned d = cell.type.dimension; d < 3; ++d)
      t[d][d] = 1;
    // The rows of the inverse Jacobian, times its determinant.
    const std::array<Point, 3> normals{cross_product(t[1], t[2]), cross_product(t[2], t[0]),
                                       cross_product(t[0], t[1])};
    const double determinant = inner_product(t[0], normals[0]);
    const double inverse_determinant = 1 / determinant;
    mapped[q].weight = reference[q].weight * std::abs(determinant);
    for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    {
      Point gradient{};
      for (unsigned d = 0; d < 3; ++d)
        add_scaled(gradient, reference[q].gradients[v][d] * inverse_determinant, normals[d]);
      mapped[q].gradients[v] = gradient;
    }
  }
  return mapped;
}

const std::vector<QuadraturePoint> &CellQuadrature::on_simplex(const Cell &simplex)
{
  std::array<Point, 3> edges{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (unsigned d = 0; d < simplex.type.dimension; ++d)
    edges[d] = difference(simplex.vertices[d + 1], simplex.vertices[0]);
  const double determinant = std::abs(inner_product(edges[0], cross_product(edges[1], edges[2])));
  for (std::size_t q = 0; q < reference.size(); ++q)
  {
    Point position = simplex.vertices[0];
    for (unsigned d = 0; d < 3; ++d)
      add_scaled(position, reference[q].position[d], edges[d]);
    mapped[q].position = position;
    mapped[q].weight = reference[q].weight * determinant;
  }
  return mapped;
}

const std::vector<QuadraturePoint> &CellQuadrature::on_face(const Cell &face)
{
  for (std::size_t q = 0; q < reference.size(); ++q)
  {
    const std::array<Point, 3> t = map_point(face, q);
    const Point area = face.type.dimension == 2 ? cross_product(t[0], t[1]) : t[0];
    mapped[q].weight = reference[q].weight * (face.type.dimension == 0 ? 1 : distance(area, {}));
  }
  return mapped;
}

CellMatrix CellQuadrature::matrix(const Cell &cell, const CellCoefficients &coefficients)
{
  const unsigned n = cell.type.n_vertices();
  CellMatrix entries{};
  for (const QuadraturePoint &point : on_cell(cell))
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j < n; ++j)
        entries[i * n + j] +=
            point.weight * (coefficients.diffusion * inner_product(point.gradients[i], point.gradients[j]) +
                            coefficients.reaction * point.values[i] * point.values[j]);
  return entries;
}
} // namespace strata
