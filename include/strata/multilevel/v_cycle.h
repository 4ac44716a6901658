#pragma once

#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// The multiplicative counterpart of the additive methods, on the same levels: a symmetric V-cycle with a
/// Chebyshev smoother of this degree before and after the coarse correction. Without a coarse solver it only
/// smooths the coarsest level.
std::unique_ptr<Preconditioner> make_v_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                             unsigned smoothing_degree);
} // namespace strata
