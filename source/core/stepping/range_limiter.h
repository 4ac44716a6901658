#pragma once

#include <strata/discretization/gauge.h>

namespace strata
{
/// Cuts u off at the ends of a range, and adds the multiple of (u - lower) (upper - u) that restores its heat.
/// That acts only in the fronts, beside which the overshoots are. Collective.
Vector limited_to(const Interval &range, Vector x, const Space &space, Gauge &gauge);
} // namespace strata
