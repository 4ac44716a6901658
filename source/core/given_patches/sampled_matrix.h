#pragma once

#include "given_patches/given_levels.h"

namespace strata
{
/// What a cube of the degree p has at its p + 1 Gauss points a direction, with x running fastest.
struct CellSamples
{
  std::vector<double> diffusion, reaction;
  /// The derivatives of its map, as in Cell. One stands for all.
  std::vector<std::array<Point, 3>> tangents;
};

/// For a slot, and the number of a cell in that patch. The result holds until the next call.
using CellSampler = std::function<const CellSamples &(std::size_t, std::size_t)>;

/// The matrix of omega (grad u, grad v) + c (u, v) by that rule. What is the same all over a patch is kept once.
/// The sampler may throw an InputError on any rank. Collective.
GivenMatrix sample_matrix(const PatchSpacePtr &space, const CellSampler &sample);
} // namespace strata
