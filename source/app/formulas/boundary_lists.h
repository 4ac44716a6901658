#pragma once

#include "app/formulas/formula.h"

#include <strata/problem/problem.h>

namespace strata
{
/// Reads Problem/Dirichlet, Neumann and Robin, and rejects lists that contradict each other.
BoundaryData read_boundary_lists(const ProblemOrigins &settings, const Parts &parts, const Scope &scope);
} // namespace strata
