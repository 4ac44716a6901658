#pragma once

#include <strata/discretization/cell_quadrature.h>

namespace strata
{
/// The integrals of the degree-1 basis over one cell after another. Those of a simplex have a closed form, and a
/// cube that is the last one shifted keeps its integrals.
class CellIntegrals
{
public:
  explicit CellIntegrals(const CellType type) : quadrature(type, 2), latest{type, {}} {}

  void move_to(const Cell &cell);

  /// (grad psi_i, grad psi_j) and (psi_i, psi_j)
  CellMatrix stiffness = {}, mass = {};
  /// (1, psi_i)
  std::array<double, most_cell_vertices> measures = {};

private:
  void integrate_simplex(const Cell &simplex);
  void integrate_cube(const Cell &cube);
  bool is_latest_shifted(const Cell &cube) const;

  CellQuadrature quadrature;
  Cell latest;
};
} // namespace strata
