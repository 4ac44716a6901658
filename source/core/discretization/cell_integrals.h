#pragma once

#include "discretization/cell_quadrature.h"
#include "mesh/simplex.h"

#include <strata/problem/boundary_conditions.h>

namespace strata
{
/// The integrals of the degree-1 basis over one cell after another. Those of a simplex have a closed form, and a
/// cube that is the last one shifted keeps its integrals.
class CellIntegrals
{
public:
  explicit CellIntegrals(const CellType type) : quadrature(type, 2), latest{type, {}} {}

  void move_to(const Cell &cell);

  template <unsigned dimension>
  void move_to(const Simplex<dimension> &simplex)
  {
    constexpr unsigned n = dimension + 1;
    const std::array<Point, n> gradients = simplex.gradients();
    const double volume = simplex.volume(), share = volume * (1.0 / n), overlap = share * (1.0 / (n + 1));
#pragma GCC unroll 4
    for (unsigned i = 0; i < n; ++i)
    {
      measures[i] = share;
#pragma GCC unroll 4
      for (unsigned j = 0; j <= i; ++j)
      {
        stiffness[i * n + j] = stiffness[j * n + i] = volume * inner_product(gradients[i], gradients[j]);
        mass[i * n + j] = mass[j * n + i] = i == j ? 2 * overlap : overlap;
      }
    }
  }

  /// The same with the anisotropy in the stiffness matrix, and with the weight of the coordinates in all.
  void move_to(const Cell &cell, const CoefficientTensor &anisotropy, const Coefficients &coefficients);

  /// (grad psi_i, grad psi_j) and (psi_i, psi_j)
  CellMatrix stiffness = {}, mass = {};
  /// (1, psi_i)
  std::array<double, most_cell_vertices> measures = {};

private:
  void integrate_cube(const Cell &cube);
  bool is_latest_shifted(const Cell &cube) const;

  CellQuadrature quadrature;
  Cell latest;
};

/// The same for the term of a Robin condition, over one face after another.
class RobinIntegrals
{
public:
  RobinIntegrals(const CellType face_type, const Coefficients &coefficients)
      : quadrature(face_type, 2), coefficients(coefficients)
  {
  }

  /// A condition that uses u has it from the values at the vertices, unless those are null.
  void move_to(const Cell &face, const RobinCondition &condition, const double *solution = nullptr);

  /// (alpha psi_i, psi_j) and (alpha, psi_i)
  CellMatrix matrix = {};
  std::array<double, most_cell_vertices> row_sums = {};

private:
  CellQuadrature quadrature;
  const Coefficients &coefficients;
};
} // namespace strata
