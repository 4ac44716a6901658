#pragma once

#include "app/study/solve_study.h"

namespace strata
{
/// Rejects a faulty function, a mesh that is not the bubble's, and one with too many simplices.
void check_interpolation(const Case &study, double bytes_per_rank);

/// Which parameters the study sets aside.
std::string interpolation_note(const Parameters &parameters);

Table make_interpolation_table(const Case &study);

/// Measures the standard and the averaged Scott-Zhang operators on each mesh. Returns true.
bool run_interpolation_study(const Case &study, Terminal &terminal, ResultFolder &results);
} // namespace strata
