#pragma once

#include <strata/multilevel/level_rules.h>
#include <strata/problem/expression.h>

namespace strata
{
/// The diagonal level rule that a user wrote as an expression. A faulty expression is rejected here, and a
/// negative weight when the rule is applied.
LevelRule custom_rule(const Setting &level_weight, const Scope &problem_scope);
} // namespace strata
