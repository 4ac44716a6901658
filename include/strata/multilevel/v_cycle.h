#pragma once

#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// The multiplicative counterpart of the additive methods, on the same levels: a symmetric V-cycle with a
/// Chebyshev smoother of this degree before and after the coarse correction. Without a coarse solver it only
/// smooths the coarsest level. On a locally refined mesh, a level is smoothed only inside its refined part.
std::unique_ptr<Preconditioner> make_v_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                             unsigned smoothing_degree);

/// Makes a cycle on some levels, of which the first has unknowns. It gets their scopes if they have any, the
/// inverse of the first or null, and the number of levels to report.
using CycleMaker = std::function<std::unique_ptr<Preconditioner>(const Levels &, std::vector<LevelScope>,
                                                                 std::unique_ptr<Operator>, unsigned)>;

/// A multiplicative method on a whole hierarchy. A degree above 1 becomes a cycle of two levels, whose coarse
/// solver is the cycle for degree 1.
std::unique_ptr<Preconditioner> make_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                           const CycleMaker &make);
} // namespace strata
