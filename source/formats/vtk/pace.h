#pragma once

#include "base/stopwatch.h"

#include <functional>

namespace strata
{
/// A file that is written anew for each addition would take time in the square of its length. So after so many
/// free turns, this holds the writing to a share of the run.
class Pace
{
public:
  Pace(const std::size_t n_free_turns, const double share) : n_free_turns(n_free_turns), share(share) {}

  bool is_due() const { return n_turns < n_free_turns || share * since_last.seconds() > last_seconds; }

  void time(const std::function<void()> &writing)
  {
    const Stopwatch start;
    writing();
    last_seconds = start.seconds();
    since_last = Stopwatch();
    ++n_turns;
  }

  double seconds_since_last() const { return since_last.seconds(); }

private:
  std::size_t n_free_turns, n_turns = 0;
  double share;
  double last_seconds = 0;
  Stopwatch since_last;
};
} // namespace strata
