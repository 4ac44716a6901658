#include "problem/solution_bounds.h"

#include "base/ranges.h"

namespace strata
{
DataRegion region_of(const Coordinates &lower, const Coordinates &upper, const double end_time)
{
  DataRegion region{{}, {}, {0, end_time}, {-1e9, 1e9}};
  std::copy_n(lower.begin(), std::min<std::size_t>(lower.size(), 3), region.lower.begin());
  std::copy_n(upper.begin(), std::min<std::size_t>(upper.size(), 3), region.upper.begin());
  return region;
}

Interval range_of_data(const BoundaryData &boundary, const std::optional<MaterialData> &initial_value,
                       const DataRegion &region)
{
  std::vector<const Expression *> values =
      initial_value ? initial_value->in_use() : std::vector<const Expression *>();
  for (const Expression &value : boundary.dirichlet.entries)
    values.push_back(&value);
  for (const RobinCondition &film : boundary.robin.entries)
    if (!film.ambient.uses_solution())
      values.push_back(&film.ambient);
  Interval range;
  for (const Expression *value : values)
  {
    const Enclosure own =
        value->parts().dimension <= 3 ? value->enclose_in(region) : Enclosure{-HUGE_VAL, HUGE_VAL};
    range.add(own.lower);
    range.add(own.upper);
  }
  return range;
}

Interval bounds_of_solution(const Problem &problem)
{
  Interval range = problem.data_range;
  if (!problem.coefficients.given().reaction.is_zero())
    range.add(0);
  std::vector<const Expression *> densities = problem.source.in_use();
  for (const Expression *source : problem.source_of_solution.in_use())
    densities.push_back(source);
  for (const Expression &flux : problem.boundary.given().neumann.entries)
    densities.push_back(&flux);

  // The sign is that of the way out of the range.
  const auto end_at = [&](const double u, const double sign)
  {
    DataRegion region = problem.whole_region();
    region.solution = {u, u};
    const auto goes_beyond = [&](const Expression &data, const double level)
    {
      const Enclosure own = data.enclose_in(region);
      return !(sign * (own.lower - level) <= 0 && sign * (own.upper - level) <= 0);
    };
    const bool is_open = range.is_empty() || !std::isfinite(u) ||
                         any_of(densities, [&](const Expression *density) { return goes_beyond(*density, 0); }) ||
                         any_of(problem.boundary.given().robin.entries,
                                [&](const RobinCondition &film) { return goes_beyond(film.ambient, u); });
    return is_open ? sign * HUGE_VAL : u;
  };
  return {end_at(range.lower, -1), end_at(range.upper, 1)};
}
} // namespace strata
