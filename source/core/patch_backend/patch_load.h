#pragma once

#include "discretization/boundary_terms.h"
#include "patches/cell_field.h"
#include "patches/patch_matrix.h"

#include <strata/discretization/discretization.h>
#include <strata/problem/problem.h>

namespace strata
{
/// Writes the Dirichlet values into a vector. Returns whether any is not zero, on this rank.
bool set_dirichlet_values(const PatchSpace &space, const BoundaryConditions &boundary, Vector &u);

/// Calls visit(index in a vector, value) for each copy of a Dirichlet node on this rank.
void for_each_dirichlet_value(const PatchSpace &space, const BoundaryConditions &boundary,
                              const std::function<void(std::size_t, double)> &visit);

/// (f, psi_i) at degree 1, with each patch's part in its copies. This and the next do not communicate.
Vector sources_by_patch(const PatchSpace &space, const Problem &problem);

/// Adds what Gauss's rule has missed of that, at any degree.
void add_narrow_sources(const PatchSpace &space, const BoundaryFaces &faces, const Problem &problem, Vector &load);

/// b = those sources and the fluxes - a(g, psi_i), where g has the Dirichlet values and is zero at the unknowns.
Vector complete_load(const PatchMatrix &matrix, const BoundaryConditions &boundary, Vector sources);

/// Shows a function with its Dirichlet values, a few patches at a time. Pieces with the same number of patches
/// have the same cells, in terms of their own vertices. It does not communicate.
void show_in_pieces(const PatchSpace &space, const Vector &u, const CellField &diffusion,
                    const Discretization::PieceVisitor &visit);
} // namespace strata
