#pragma once

#include "patches/cell_field.h"
#include "patches/patch_matrix.h"

#include <strata/problem/problem.h>

namespace strata
{
/// Writes the Dirichlet values into a vector. Returns whether any is not zero, on this rank.
bool set_dirichlet_values(const PatchSpace &space, const BoundaryConditions &boundary, Vector &u);

/// Calls visit(index in a vector, value) for each copy of a Dirichlet node on this rank.
void for_each_dirichlet_value(const PatchSpace &space, const BoundaryConditions &boundary,
                              const std::function<void(std::size_t, double)> &visit);

/// (f, psi_i) + (flux, psi_i), with each patch's part in its copies. It also gives this rank's part of the
/// integral of the flux, by label.
Vector sources_by_patch(const PatchSpace &space, const Problem &problem, std::vector<double> &through_boundary);

/// b = those sources - a(g, psi_i), where g has the Dirichlet values and is zero at the unknowns.
Vector complete_load(const PatchMatrix &matrix, const BoundaryConditions &boundary, Vector sources);

/// (density, psi_i) in the same form, for a density that is constant on the cells.
Vector integrals_by_patch(const PatchSpace &space, const CellField &density, bool is_axisymmetric);

} // namespace strata
