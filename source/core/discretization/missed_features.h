#pragma once

// Data that the cells only sample may have a feature between the samples. Neither function communicates.

#include <strata/mesh/mesh.h>
#include <strata/problem/problem.h>

namespace strata
{
/// Throws an InputError, with its place, for a layer in omega, c or C that the cells of this refinement all miss,
/// or take for far thicker than it is.
void check_no_missed_layer(const Mesh &coarse_mesh, unsigned refinements, unsigned degree, const Problem &problem);

/// The same for a stretch of alpha or of the Dirichlet values, unless that is to be ignored.
void check_no_missed_stretch(const Mesh &coarse_mesh, unsigned refinements, unsigned degree,
                             const Problem &problem);
} // namespace strata
