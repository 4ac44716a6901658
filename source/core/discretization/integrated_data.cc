#include "discretization/integrated_data.h"

#include "discretization/course.h"

#include <strata/base/lazy.h>

#include <utility>

namespace strata
{
namespace
{
class SpanIntegral
{
public:
  SpanIntegral(const Expression &density, const DataRegion &region)
      : density(density),
        state(*density.parts().state),
        course([density, region] { return std::make_shared<Course>(density, region); })
  {
  }

  double value(const double *coordinates)
  {
    if (state.spans.empty())
      return density.parts().value(coordinates);
    renew();
    const double now = state.time;
    double sum = 0;
    std::pair<double, double> largest{0, 0};
    for (std::size_t k = 0; k < rule.size() && std::isfinite(sum); ++k)
    {
      state.time = rule[k].first;
      // One that uses u has a stand-in for a value that is not valid.
      const double own = density.uses_solution() ? density.at(coordinates) : density.parts().value(coordinates);
      sum += rule[k].second * own;
      largest = std::abs(own) > std::abs(largest.first) ? std::pair(own, state.time) : largest;
    }
    state.time = now;
    // For g(x) h(t), one place shows what a single time must weigh to do for all.
    if (rule.size() > 1 && is_product && std::abs(largest.first) > 1e-200 && std::isfinite(sum))
    {
      rule = {{largest.second, sum / largest.first}};
      telling_place.assign(coordinates, coordinates + density.parts().dimension);
    }
    return sum;
  }

  Enclosure enclose(const Point &lower, const Point &upper, const Point &reach)
  {
    if (state.spans.empty())
      return density.enclose(lower, upper, reach);
    renew();
    const double now = state.time;
    Enclosure sum = Enclosure::constant(0);
    for (const auto &[time, weight] : rule)
    {
      state.time = time;
      const Enclosure own = weight != 0 ? density.enclose(lower, upper, reach) : Enclosure::constant(0);
      sum.lower += weight * (weight > 0 ? own.lower : own.upper);
      sum.upper += weight * (weight > 0 ? own.upper : own.lower);
      for (std::size_t k = 0; k < sum.terms.size(); ++k)
        sum.terms[k] += std::abs(weight) * own.terms[k];
      sum.coordinates |= own.coordinates;
      sum.breaks |= own.breaks;
      sum.may_jump = sum.may_jump || own.may_jump;
    }
    state.time = now;
    return sum;
  }

private:
  void renew()
  {
    if (std::exchange(n_moves, state.n_moves) == state.n_moves)
      return;
    is_product = density.parts().is_product(DataRegion::of_time);
    rule.clear();
    for (const ProblemState::Span &span : state.spans)
      course->for_each_point(span.from, span.to,
                             [&](const double time, const double weight)
                             { rule.emplace_back(time, span.weight * weight); });
    if (!telling_place.empty() && !density.uses_solution())
      value(Coordinates(telling_place).data());
  }

  Expression density;
  ProblemState &state;
  Lazy<Course> course;
  /// The times and their weights, since that move of the state.
  std::vector<std::pair<double, double>> rule;
  unsigned long n_moves = 0;
  bool is_product = false;
  Coordinates telling_place;
};
} // namespace

Expression integrated_over_spans(const Expression &density, const DataRegion &region)
{
  if (!density.uses_time())
    return density;
  const auto integral = std::make_shared<SpanIntegral>(density, region);
  Expression::Function function = density.parts();
  function.value = [integral](const double *coordinates) { return integral->value(coordinates); };
  function.enclose = [integral](const Point &lower, const Point &upper, const Point &reach)
  { return integral->enclose(lower, upper, reach); };
  return {function, density.origin, density.text};
}

Expression averaged_over_cells(const Expression &coefficient, DataRegion region)
{
  region.axis = DataRegion::of_solution;
  const Enclosure all = coefficient.enclose_in(region);
  const bool is_linear = all.terms[1] + all.terms[2] + all.terms[3] == 0 && !all.breaks_along_axis();
  if (is_linear)
    return coefficient;
  Expression::Function function = coefficient.parts();
  function.value =
      [coefficient, mean = std::make_shared<MeanOverSolution>(coefficient, region)](const double *coordinates)
  {
    const ProblemState &state = *coefficient.parts().state;
    return (*mean)(state.solution - state.spread, state.solution + state.spread,
                   [&] { return coefficient.at(coordinates); });
  };
  return {function, coefficient.origin, coefficient.text};
}
} // namespace strata
