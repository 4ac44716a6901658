#pragma once

#include "patches/patch_level.h"

#include <strata/multilevel/v_cycle.h>

namespace strata
{
class InnerLevel;

/// The preconditioners whose work on the levels inside the patches is merged into few passes.
///
/// CG runs in single precision if the hierarchy allows it. apply() is always in double.
struct PatchLevels
{
  const Hierarchy &hierarchy;
  /// Its last levels, which lie inside the patches.
  std::vector<const InnerLevel *> inner;
  /// Of A, from below.
  double lowest_eigenvalue = 0;
};

/// The sum with a scaling for each level. Those inside the patches must be diagonal.
std::unique_ptr<Preconditioner> make_patch_sum(const PatchLevels &levels, std::vector<LevelScaling> scalings);

/// What make_smoothed_cycle() describes, for a polynomial smoother.
std::unique_ptr<Preconditioner> make_patch_cycle(const PatchLevels &levels, const CoarseSolver &coarse_solver,
                                                 const Smoothing &smoothing);
} // namespace strata
