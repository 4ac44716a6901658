#include "stepping/anderson.h"

#include <utility>

namespace strata
{
Vector Anderson::step(const Vector &x, const Vector &correction)
{
  constexpr std::size_t depth = 5;
  Change now{correction, x};
  add_scaled(now.of_target, 1, correction);
  if (latest)
  {
    Change change = std::move(*latest);
    scale_and_add(change.of_correction, -1, now.of_correction);
    scale_and_add(change.of_target, -1, now.of_target);
    const double length = space.norm(change.of_correction);
    if (changes.size() == depth)
      changes.pop_front();
    for (const Change &earlier : changes)
    {
      const double share = space.dot(earlier.of_correction, change.of_correction);
      add_scaled(change.of_correction, -share, earlier.of_correction);
      add_scaled(change.of_target, -share, earlier.of_target);
    }
    // What is left of one that the others nearly span is the error of the linear solves.
    if (const double rest = space.norm(change.of_correction); rest > 1e-3 * length)
      changes.push_back({(1 / rest) * std::move(change.of_correction), (1 / rest) * std::move(change.of_target)});
    else
      changes.clear();
  }
  latest = std::move(now);

  Vector step = correction;
  for (const Change &change : changes)
    add_scaled(step, -space.dot(change.of_correction, correction), change.of_target);
  return step;
}
} // namespace strata
