#pragma once

namespace strata
{
/// How a grid is discretized.
enum class Scheme
{
  elements,
  two_point
};

enum class TimeScheme
{
  automatic,
  bdf2,
  euler
};

/// The keys of the section Time.
struct TimeOptions
{
  /// The sigma of stepping/time_levels.h, if a step goes from one result to the next.
  double step_weight() const { return (scheme == TimeScheme::euler ? 1 : 1.5) * steps / end; }

  double end = 1;
  unsigned steps = 100;
  TimeScheme scheme = TimeScheme::automatic;
  double tolerance = 1e-3;
};
} // namespace strata
