#include "stepping/time_data.h"

#include "base/ranges.h"

#include <set>

namespace strata
{
namespace
{
/// Calls visit(expression, is_density, is_value) once for each that uses the time and holds somewhere.
void for_each_time_datum(const Problem &problem, const std::function<void(const Expression &, bool, bool)> &visit)
{
  std::set<const Expression *> seen;
  const auto offer = [&](const Expression *expression, const bool is_density, const bool is_value = false)
  {
    if (expression != nullptr && expression->uses_time() && seen.insert(expression).second)
      visit(*expression, is_density, is_value);
  };
  for (const MaterialData *sources : {&problem.source, &problem.source_of_solution})
    for (const Expression *source : sources->in_use())
      offer(source, true);
  for (const Expression *reaction : problem.coefficients.given().reaction.in_use())
    offer(reaction, false);
  for (const Expression &entry : problem.coefficients.given().diffusion.entries)
    offer(&entry, false);
  const BoundaryConditions &boundary = problem.boundary;
  for (Label label = 0; label < boundary.n_labels(); ++label)
    if (const DirichletEntry entry = boundary.dirichlet_entry(label); entry != not_dirichlet)
      offer(&boundary.given().dirichlet.entries[entry], false, true);
    else if (const RobinCondition *film = boundary.robin(label))
    {
      offer(&film->transfer, false);
      offer(&film->ambient, true, true);
    }
    else
      offer(boundary.flux(label), true);
}
} // namespace

TimeData::TimeData(const Problem &problem) : rounding(1e-12 * problem.end_time), problem(problem)
{
  const DataRegion region = problem.whole_region();
  // The corners of the box, and points that are spread evenly in it.
  for (unsigned n = 0; n < 40; ++n)
  {
    Point &place = places.emplace_back();
    for (unsigned d = 0; d < problem.dimension; ++d)
      place[d] = region.lower[d] +
                 problem.extents[d] * (n < 8 ? n >> d & 1U : std::fmod(n * std::pow(0.81917, d + 1), 1.0));
  }
  problem.state->set_solution(problem.typical_solution());
  for_each_time_datum(
      problem,
      [&](const Expression &expression, const bool is_density, const bool is_value)
      {
        Datum &datum = data.emplace_back(Datum{&expression, {expression, region}, is_density, is_value});
        boost::push_back(jumps, datum.course.jumps);
        Interval all;
        for (std::size_t k = 0; k < n_places(datum); ++k)
        {
          for (const double time : {2 * rounding, problem.end_time - 2 * rounding})
            all.add(value_of(datum, places[k], time));
          datum.course.for_each_point(0, problem.end_time,
                                      [&](const double time, double /*weight*/)
                                      { all.add(value_of(datum, places[k], time)); });
        }
        datum.scale = is_value ? all.width() : std::max(-all.lower, all.upper);
        if (is_value && !is_density && !expression.uses_position())
          known_range = {std::min(known_range.lower, all.lower), std::max(known_range.upper, all.upper)};
      });
  boost::sort(jumps);
}

double TimeData::value_of(const Datum &datum, const Point &place, const double time) const
{
  problem.state->move_to(time);
  return datum.expression->value_or_zero(place);
}

std::optional<double> TimeData::next_jump(const double after, const double until) const
{
  const auto next = std::upper_bound(jumps.begin(), jumps.end(), after + 4 * rounding);
  if (next == jumps.end() || *next > until + 4 * rounding)
    return std::nullopt;
  return *next > until - 4 * rounding ? until : *next;
}

double TimeData::distance_from_line(const Datum &datum, double from, double to, const bool is_chord,
                                    const Interval &range_of_solution) const
{
  from += 5 * rounding;
  to -= 5 * rounding;
  problem.state->set_solution((range_of_solution.lower + range_of_solution.upper) / 2);
  double largest = 0;
  for (std::size_t k = 0; k < n_places(datum) && from < to; ++k)
  {
    const double first = value_of(datum, places[k], from), rise = value_of(datum, places[k], to) - first;
    const double slope = is_chord ? rise / (to - from) : 0;
    largest = std::max(largest, is_chord ? 0 : std::abs(rise));
    datum.course.for_each_point(
        from, to,
        [&](const double time, double /*weight*/) {
          largest = std::max(largest, std::abs(value_of(datum, places[k], time) - first - slope * (time - from)));
        });
  }
  return largest > 0 ? largest / std::max({datum.scale, datum.is_value ? range_of_solution.width() : 0, largest})
                     : 0;
}

bool TimeData::are_resolved(const double from, const double to, const double tolerance,
                            const Interval &range_of_solution) const
{
  // A pulse that falls between two steps leaves at most about a third of its height at the second. What is
  // integrated has to be seen only roughly, and at each place a datum that moves has jumps of its own.
  return all_of(data,
                [&](const Datum &datum)
                {
                  return ((datum.is_density || datum.expression->uses_position()) &&
                          to - from < problem.end_time / 2000) ||
                         distance_from_line(datum, from, to, true, range_of_solution) <=
                             (datum.is_density ? 0.1 : 3 * tolerance);
                });
}

double TimeData::largest_change(const double from, const double to, const Interval &range_of_solution) const
{
  double largest = 0;
  for (const Datum &datum : data)
    largest = std::max(largest, distance_from_line(datum, from, to, false, range_of_solution));
  return largest;
}

void check_tables_cover_the_time(const Problem &problem)
{
  for_each_time_datum(problem,
                      [&](const Expression &expression, bool /*is_density*/, bool /*is_value*/)
                      {
                        for (const double share : {1e-12, 1 - 1e-12})
                        {
                          problem.state->move_to(share * problem.end_time);
                          const std::shared_ptr<const TableMiss> &miss = expression.parts().miss;
                          if (!expression.varies() && expression.value_or_zero({}) == 0 && miss &&
                              miss->name != nullptr)
                            expression({});
                        }
                      });
  problem.rewind();
}
} // namespace strata
