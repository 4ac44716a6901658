#include <strata/patches/patch_sweep.h>
#include <strata/patches/patch_v_cycle.h>

#include "patches/patch_preconditioner.h"

namespace strata
{
PatchSweep::PatchSweep(const Levels &levels, std::vector<LevelScaling> scalings,
                       const std::size_t first_inner_level)
    : sum(make_patch_sum({levels, first_inner_level}, std::move(scalings)))
{
}

std::unique_ptr<Preconditioner> make_patch_v_cycle(const Levels &levels, const std::size_t first_inner_level,
                                                   const CoarseSolver &coarse_solver,
                                                   const unsigned smoothing_degree)
{
  return make_patch_cycle({levels, first_inner_level}, coarse_solver, {Smoother::chebyshev, smoothing_degree});
}
} // namespace strata
