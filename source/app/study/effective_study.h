#pragma once

#include "app/study/solve_study.h"

namespace strata
{
/// The columns that the effective coefficients of these cases fill.
Table make_effective_table(const Cases &cases);

/// Finds the tensor on each mesh with each scheme and preconditioner. Returns whether all solves converged.
bool run_effective_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results);
} // namespace strata
