#pragma once

#include "grid/grid_window.h"
#include "network/network.h"

// All functions are collective.

#include <strata/multilevel/matrix_level.h>

namespace strata
{
/// The links between neighbours along the axes. With two-point fluxes that is the matrix. With elements it is the
/// *lumped* matrix, whose integrals are taken at the vertices. That lies between A and 3^d A, whatever the
/// coefficients and the widths are.
std::shared_ptr<const Network> assemble_network(const GridEquations &equations);

/// The same in compressed rows. The order of the unknowns must be the natural one, as for the next.
SparseMatrixPtr assemble_links(const GridEquations &equations);

/// The stiffness matrix of the elements, or their mass matrix.
SparseMatrixPtr assemble_elements(const GridEquations &equations, bool is_mass_matrix = false);

/// The geometric levels of a grid: its refinements from the given one on. From 0, they go on below the unrefined
/// grid for as long as that can be halved. All but the finest are elements, whatever the scheme is, and have the
/// nodes whose basis functions are not zero at every unknown. Collective.
std::vector<std::shared_ptr<const MatrixLevel>>
make_grid_levels(const GridEquations &equations, unsigned coarsest_level, const SparseMatrixPtr &stiffness);
/// For two-point fluxes it is diagonal, with the volumes of the cells. Collective.
SparseMatrixPtr grid_mass_matrix(const GridEquations &equations);

// All functions are collective, and throw an InputError where the data are not finite.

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
