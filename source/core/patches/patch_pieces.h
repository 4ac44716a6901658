#pragma once

#include "patches/cell_field.h"

#include <strata/discretization/discretization.h>

namespace strata
{
/// Shows a function with its Dirichlet values, a few patches at a time. Pieces with the same number of patches
/// have the same cells, in terms of their own vertices. It does not communicate.
void show_in_pieces(const PatchSpace &space, const Vector &u, const CellField &diffusion,
                    const Discretization::PieceVisitor &visit);
} // namespace strata
