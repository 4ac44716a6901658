#pragma once

#include "stepping/changing_system.h"

namespace strata
{
/// Solves with data that depend on u, from x, in the present state. README.md explains the iteration. It ends with
/// a checked solve of the system as it was assembled last, and leaves the verdict on those data to accept(). The
/// past may be null. Collective.
SolveResult solve_nonlinear(ChangingSystem &system, const NodalLoad *past, Vector &x, double tolerance,
                            unsigned most_iterations = 500);

/// The stationary solution, with or without such data. It finds its own start unless x is one, and has
/// been accepted.
SolveResult solve_stationary(ChangingSystem &system, Vector &x, double tolerance, bool has_start = false);
} // namespace strata
