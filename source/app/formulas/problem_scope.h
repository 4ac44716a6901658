#pragma once

#include "app/formulas/formula.h"

#include <strata/settings/problem_settings.h>

namespace strata
{
/// What the formulas of other keys may use, for a problem that was made from these settings.
inline Scope scope_of(const ProblemSettings &settings, const Problem &problem)
{
  return {problem.dimension, read_constants(settings.constants), {}, problem.clock};
}
} // namespace strata
