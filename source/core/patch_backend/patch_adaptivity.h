#pragma once

#include "patch_backend/patch_system.h"

// What an adaptive study needs of simplices of degree 1 whose patches are the cells of its mesh. The vectors u
// have their Dirichlet values. The functions are those of a Discretization.

namespace strata
{
Vector squared_errors_on(const PatchSystem &system, const Vector &u);

/// The values of one patch after another, in the order of the mesh.
Vector in_order_of_patches(const PatchSpace &space, const Vector &u);

/// From those on the mesh before. The tiling of a part of a patch is no refinement of that patch's tiling, so it
/// is an interpolation. Collective.
Vector interpolate_earlier(const PatchSpace &space, const Vector &earlier);
} // namespace strata
