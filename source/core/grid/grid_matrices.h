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
} // namespace strata
