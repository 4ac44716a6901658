#pragma once

#include <strata/algebra/space.h>

#include <deque>
#include <optional>

namespace strata
{
/// Speeds up the iteration x += correction(x), by the combination of its last steps whose correction is smallest
/// (Anderson, J. ACM 12, 1965; Walker and Ni, SIAM J. Numer. Anal. 49, 2011).
class Anderson
{
public:
  explicit Anderson(const Space &space) : space(space) {}

  /// The step to take from x. Collective.
  Vector step(const Vector &x, const Vector &correction);

  void forget()
  {
    changes.clear();
    latest.reset();
  }

private:
  /// The changes of the correction, which are orthonormal, and those of x + correction that go with them.
  struct Change
  {
    Vector of_correction, of_target;
  };

  const Space &space;
  std::deque<Change> changes;
  /// The values themselves, in the iteration before.
  std::optional<Change> latest;
};
} // namespace strata
