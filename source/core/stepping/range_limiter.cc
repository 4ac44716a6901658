#include "stepping/range_limiter.h"

namespace strata
{
Vector limited_to(const Interval &range, Vector x, const Space &space, Gauge &gauge)
{
  const auto heat_of = [&](const Vector &values)
  {
    NodalLoad heat;
    gauge.find_stored_heat(values, heat);
    return heat.total();
  };
  const double before = heat_of(x);
  const Vector is_unknown = space.constant(1);
  Vector bump(x.size(), 0);
  for (std::size_t i = 0; i < x.size(); ++i)
    if (is_unknown[i] != 0)
    {
      x[i] = std::min(std::max(x[i], range.lower), range.upper);
      bump[i] = range.width() > 0 ? (x[i] - range.lower) * (range.upper - x[i]) / range.width() : 0;
    }
  const double after = heat_of(x), of_bump = heat_of(bump) - heat_of(space.zeros());
  // With a larger factor, u would leave the range again.
  if (of_bump > 0)
    add_scaled(x, std::clamp((before - after) / of_bump, -1.0, 1.0), bump);
  return x;
}
} // namespace strata
