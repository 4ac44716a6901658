#pragma once

#include <strata/mesh/cell.h>
#include <strata/problem/coefficients.h>

#include <vector>

namespace strata
{
/// The degree-1 basis functions of a cell at one point of a quadrature rule.
struct QuadraturePoint
{
  Point position;
  /// It includes the Jacobian determinant.
  double weight;
  std::array<double, most_cell_vertices> values;
  std::array<Point, most_cell_vertices> gradients;
};

/// n x n entries by rows, for a cell with n vertices.
using CellMatrix = std::array<double, std::size_t{most_cell_vertices} * most_cell_vertices>;

/// Gauss quadrature with the P1 or Q1 basis on a Cell: what FEValues does, for cells outside a triangulation.
class CellQuadrature
{
public:
  /// Exact to degree 2n - 1.
  CellQuadrature(CellType type, unsigned n);

  /// On the reference cell.
  const std::vector<QuadraturePoint> &on_reference() const { return reference; }

  /// The result holds until the next call.
  const std::vector<QuadraturePoint> &on_cell(const Cell &cell);

  /// Faster, for a simplex. It leaves out the gradients.
  const std::vector<QuadraturePoint> &on_simplex(const Cell &simplex);

  /// For a cell that lies in a space of higher dimension. It leaves out the gradients.
  const std::vector<QuadraturePoint> &on_face(const Cell &face);

  /// omega (grad psi_i, grad psi_j) + c (psi_i, psi_j)
  CellMatrix matrix(const Cell &cell, const CellCoefficients &coefficients);

private:
  /// Sets the position of point q, and returns the tangents there.
  std::array<Point, 3> map_point(const Cell &cell, std::size_t q);

  std::vector<QuadraturePoint> reference;
  std::vector<QuadraturePoint> mapped;
};

/// The points and weights of a rule on the reference cell that is exact to degree 2n - 1. On triangles and
/// tetrahedra n is at most 4.
std::vector<std::pair<Point, double>> reference_rule(CellType type, unsigned n);

/// The n Gauss-Lobatto points of the unit interval, which are the nodes of deal.II's FE_Q.
std::vector<double> lobatto_points(unsigned n);
} // namespace strata
