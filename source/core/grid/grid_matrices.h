#pragma once

#include "grid/grid_window.h"
#include "network/network.h"

// All functions are collective.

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
} // namespace strata
