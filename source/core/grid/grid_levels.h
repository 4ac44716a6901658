#pragma once

#include "grid/grid_window.h"

#include <strata/multilevel/matrix_level.h>

namespace strata
{
/// The geometric levels of a grid: its refinements from the given one on. From 0, they go on below the unrefined
/// grid for as long as that can be halved. All but the finest are elements, whatever the scheme is, and have the
/// nodes whose basis functions are not zero at every unknown. Collective.
std::vector<std::shared_ptr<const MatrixLevel>>
make_grid_levels(const GridEquations &equations, unsigned coarsest_level, const SparseMatrixPtr &stiffness);
/// For two-point fluxes it is diagonal, with the volumes of the cells. Collective.
SparseMatrixPtr grid_mass_matrix(const GridEquations &equations);
} // namespace strata
