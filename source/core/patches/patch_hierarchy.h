#pragma once

#include "patches/patch_level.h"

namespace strata
{
/// From the finest level of degree 1, and one of a higher degree above it if that is not null. h_0 is that of the
/// unrefined mesh, and the last number is the smallest eigenvalue of the matrix from below, times its size.
std::unique_ptr<Hierarchy> make_patch_hierarchy(PatchLevelData linear,
                                                const std::shared_ptr<const PatchMatrix> &of_higher_degree,
                                                double h_0, double least_energy);
} // namespace strata
