#pragma once

#include <strata/aggregation/aggregation_levels.h>
#include <strata/methods/method.h>
#include <strata/multilevel/v_cycle.h>

namespace strata
{
/// The name in Solver/Preconditioners that leaves the choice to strata.
constexpr const char *automatic_method = "auto";

/// The sum for a rule whose iterations are the result that people look for. Single precision would change their
/// number, so CG stays in double. The function makes the rule, given the number of the finest level.
std::unique_ptr<Preconditioner> make_studied_sum(const PreconditionerInput &input,
                                                 const std::function<LevelRule(unsigned)> &rule_for);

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

/// The section V-cycle.
struct CycleOptions
{
  unsigned degree;
};
} // namespace strata
