#pragma once

#include "app/study/method_runner.h"

namespace strata
{
/// What the study `transient` does in the place of one solve: all time steps with one method on one mesh. The row
/// is in the results from the first step on, and is to be replaced when it is complete.
MethodRunner::Outcome solve_in_time(const Case &study, const PreconditionerKind &method, bool writes_solution,
                                    MethodRunner &runner, Terminal &terminal, ResultFolder &results,
                                    SolveRow &row);
} // namespace strata
