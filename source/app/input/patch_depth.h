#pragma once

#include "app/input/request.h"

namespace strata
{
/// How an adaptive study cuts its meshes into the cells that it marks.
struct PatchDepth
{
  /// Those after which the first mesh has these cells.
  unsigned first_level(const unsigned mesh_refinements) const
  {
    return std::max(mesh_refinements - (is_within_mesh ? std::min(refinements, mesh_refinements) : 0),
                    coarsest_level);
  }

  /// Of each of them.
  unsigned refinements = 0;
  /// They count towards Mesh/Refinements, since the user has not asked for them.
  bool is_within_mesh = false;
  unsigned coarsest_level = 0;
};

/// What Adaptivity/Patch refinements means here. Throws an InputError if the cells have no such patches.
PatchDepth choose_patch_depth(const Parameters &parameters, const Mesh &mesh, const Problem &problem);
} // namespace strata
