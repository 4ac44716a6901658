#pragma once

#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// Above this degree, a Chebyshev polynomial is not applied stably as a product of its factors.
constexpr unsigned most_fused_smoothing_steps = 6;

/// Superseded by make_v_cycle(), and defined in compat. The levels from this index on are InnerLevels, and all
/// have unknowns.
std::unique_ptr<Preconditioner> make_patch_v_cycle(const Levels &levels, std::size_t first_inner_level,
                                                   const CoarseSolver &coarse_solver, unsigned smoothing_degree);
} // namespace strata
