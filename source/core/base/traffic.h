#pragma once

#include <boost/core/noncopyable.hpp>

// Counts what this rank sends. The counts come from MPI's profiling interface, so they include what Trilinos,
// deal.II and hypre send. Only a program that links app/counted_mpi.cc has them.

namespace strata
{
struct Traffic
{
  /// From one rank to another.
  double messages = 0;
  double bytes = 0;
  /// Sums, minima and maxima over all ranks.
  double reductions = 0;
  double other_collectives = 0;

  Traffic operator-(const Traffic &earlier) const
  {
    return {messages - earlier.messages, bytes - earlier.bytes, reductions - earlier.reductions,
            other_collectives - earlier.other_collectives};
  }
};

struct TrafficCounts
{
  bool is_counted = false;
  /// Since the program started: all, and the part of it inside a CoarseTraffic.
  Traffic all = {}, coarse = {};
  unsigned coarse_depth = 0;

  void add(double Traffic::*count, const double amount)
  {
    all.*count += amount;
    coarse.*count += coarse_depth > 0 ? amount : 0;
  }
};

TrafficCounts &traffic_counts();

/// While it lives, traffic counts as that of the coarse problem.
class CoarseTraffic : boost::noncopyable
{
public:
  CoarseTraffic() { ++traffic_counts().coarse_depth; }

  ~CoarseTraffic() { --traffic_counts().coarse_depth; }
};
} // namespace strata
