#pragma once

#include "app/study/solve_study.h"

namespace strata
{
/// Measures on each mesh what the theory of multilevel methods assumes and proves.
/// Returns whether all eigenvalues converged.
bool run_hierarchy_study(const Case &study, Terminal &terminal, ResultFolder &results);
} // namespace strata
