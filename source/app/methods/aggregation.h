#pragma once

#include <strata/aggregation/aggregation_levels.h>
#include <strata/methods/method.h>
#include <strata/multilevel/v_cycle.h>

namespace strata
{
/// The section Aggregation.
struct AggregationOptions
{
  Setting aggregates;
  bool uses_blocks;
  double strength_threshold;
  unsigned smoothing_degree;
  bool by_basis_functions;
  unsigned threads;
  /// Unless it is left to strata.
  std::optional<Smoother> smoother;
};

/// The levels that an sa- method uses. Without a coarse solve they go down as far as they can.
AggregationLevels aggregate_for(const PreconditionerKind &kind, const PreconditionerInput &input);
} // namespace strata
