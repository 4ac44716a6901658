#pragma once

#include "lattice/lattice_box.h"

#include <strata/discretization/level_meshes.h>

#include <optional>

// The largest |v - (the mean of v on K)|_(infinity,K) / |v|_(1,K) over the cells K of a level and the functions v
// of the finest level, with any boundary values. It tells how unstable nodal interpolation is. Only the values at
// the vertices of K are tried, since a corner is the place where a peak costs the least energy.
namespace strata
{
/// Collective.
double maximum_norm_constant(const LevelMeshes &meshes, unsigned level);

/// For the cells of this lattice, and the functions of one that is refined so often. Nothing if its oblong cubes
/// have too many shapes of simplices to try them all.
std::optional<double> maximum_norm_constant(const LatticeBox &box, unsigned refinements);
} // namespace strata
