#pragma once

#include <strata/methods/method.h>

namespace strata
{
/// The name in Solver/Preconditioners that leaves the choice to strata.
constexpr const char *automatic_method = "auto";

/// The sum for a rule whose iterations are the result that people look for. Single precision would change their
/// number, so CG stays in double. The function makes the rule, given the number of the finest level.
std::unique_ptr<Preconditioner> make_studied_sum(const PreconditionerInput &input,
                                                 const std::function<LevelRule(unsigned)> &rule_for);
} // namespace strata
