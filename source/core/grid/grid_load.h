#pragma once

#include "grid/grid_window.h"

// All functions are collective, and throw an InputError where the data are not finite.

namespace strata
{
/// (1, psi_i), and the true row sums (c, psi_i) + (alpha, psi_i).
/// For two-point fluxes psi_i is 1 on a cell.
Vector basis_integrals(const GridEquations &equations);
Vector reaction_integrals(const GridEquations &equations);

/// (f, psi_i) + (flux, psi_i). Elements have Gauss's rule of degree 3, and two-point fluxes the midpoint rule,
/// unless the data are narrow.
Vector assemble_sources(const GridEquations &equations);

struct GridLoad
{
  Vector rhs;
  /// The range of the Dirichlet values, as in SystemScales.
  double lowest_fixed, highest_fixed;
  /// This rank's part of the integral of f, and of what leaves through each side if u is 0, or has that level on a
  /// Robin side.
  double of_source = 0;
  SideSums flows = {}, levels = {};
};

/// The right-hand side of the equations for u - offset.
GridLoad assemble_grid_load(const GridEquations &equations, double offset = 0);
} // namespace strata
