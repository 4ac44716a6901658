#pragma once

#include <algorithm>
#include <cmath>

namespace strata
{
/// Tells whether an iteration falls so slowly that eight digits would take more than some number of steps. It
/// waits for a quarter of those.
class ProgressWatch
{
public:
  explicit ProgressWatch(const unsigned most_iterations) : most(most_iterations) {}

  /// Call it for each iteration, with the relative residual.
  bool is_behind(const unsigned iteration, const double residual, const double tolerance)
  {
    if (4 * iteration < most && residual > highest)
      highest = lowest = residual;
    lowest = std::min(lowest, residual);
    return 4 * iteration >= most && lowest > tolerance &&
           lowest > highest * std::pow(1e-8, static_cast<double>(iteration) / most);
  }

private:
  unsigned most;
  /// The lowest residual is held to the highest before it, since that of a smooth load rises at first.
  double highest = 1, lowest = 1;
};
} // namespace strata
