#pragma once

#include <strata/aggregation/aggregation_levels.h>
#include <strata/methods/method.h>

namespace strata
{
/// The levels that an sa- method uses. Without a coarse solve they go down as far as they can.
AggregationLevels aggregate_for(const PreconditionerKind &kind, const PreconditionerInput &input);
} // namespace strata
