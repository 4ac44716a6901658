#include "stepping/time_levels.h"

#include "base/ranges.h"
#include "stepping/nonlinear_solve.h"

namespace strata
{
namespace
{
double size_of(const SolutionFigures &figures)
{
  return std::max(-figures.minimum, figures.maximum);
}
} // namespace

TimeLevels::TimeLevels(ChangingSystem &system, const TimeOptions &options, const double tolerance)
    : system(system), state(*system.problem.state), options(options), tolerance(tolerance)
{
}

void TimeLevels::start(Vector x)
{
  TimeLevel &first = levels.front();
  first.figures = at_start = system.measure(x);
  system.find_heat(x, 0, first.heat);
  system.accept();
  first.x = std::move(x);
  first_heat = first.heat.total();
  range.add(at_start.minimum);
  range.add(at_start.maximum);
}

std::array<std::array<double, 3>, 2> TimeLevels::weights_at(const double time) const
{
  std::array<double, 3> values{}, slopes{};
  for (std::size_t k = 0; k < n_levels; ++k)
  {
    values[k] = 1;
    for (std::size_t j = 0; j < n_levels; ++j)
      if (const double distance = levels[k].time - levels[j].time; j != k)
      {
        slopes[k] = (slopes[k] * (time - levels[j].time) + values[k]) / distance;
        values[k] *= (time - levels[j].time) / distance;
      }
  }
  return {values, slopes};
}

double TimeLevels::scale() const
{
  Interval all = range;
  all.add(trial.figures.minimum);
  all.add(trial.figures.maximum);
  return std::max(all.width(), 1e-11 * std::max(-all.lower, all.upper) / options.tolerance);
}

double TimeLevels::change_with(const SolutionFigures &figures) const
{
  return std::max({change_so_far, std::abs(figures.minimum - at_start.minimum),
                   std::abs(figures.maximum - at_start.maximum), std::abs(figures.mean - at_start.mean)});
}

double TimeLevels::needed_tolerance(const SolutionFigures &figures) const
{
  // Each step leaves an error of the tolerance times u, and these add up. Beside a large constant, or over very
  // many steps, they must stay below a thousand times the tolerance of all that u has changed. Nor may they show
  // in the estimate.
  const double size = size_of(figures), change = change_with(figures);
  if (!(size > 0))
    return tolerance;
  double needed = tolerance * 1000 * change / (size * static_cast<double>(n_steps + 1));
  if (options.scheme == TimeScheme::automatic)
    needed = std::min(needed, 1e-4 * options.tolerance * std::max(range.width(), change) / size);
  return std::clamp(needed, std::min(tolerance, 1e-14), tolerance);
}

void TimeLevels::load_past(Terms terms, const double time, const double time_of_data)
{
  const double sigma = state.step_weight;
  (past = terms.front().first->heat)
      .combine(sigma * terms.front().second, terms.size() > 1 ? sigma * terms[1].second : 0,
               terms[terms.size() > 1 ? 1 : 0].first->heat);
  if (terms.size() > 2)
    past.combine(1, sigma * terms[2].second, terms[2].first->heat);

  boost::sort(terms, [](const auto &a, const auto &b) { return a.first->time < b.first->time; });
  std::vector<ProblemState::Span> spans;
  double weight = 0;
  for (std::size_t k = 0; k < terms.size(); ++k)
    spans.push_back({terms[k].first->time, k + 1 < terms.size() ? terms[k + 1].first->time : time,
                     weight += sigma * terms[k].second});
  state.move_to(time_of_data, std::move(spans));
}

SolveResult TimeLevels::solve_stage(const Terms &terms, const double time_of_data, TimeLevel &level)
{
  const Problem &problem = system.problem;
  load_past(terms, level.time, time_of_data);
  if (!problem.is_nonlinear())
    system.assemble(level.x, &past);
  SolveResult result;
  for (double aim = n_steps == 0 ? tolerance : needed_tolerance(latest().figures);;
       aim = needed_tolerance(level.figures))
  {
    // A shorter step is the better way out of a slow iteration.
    result = problem.is_nonlinear()
                 ? solve_nonlinear(system, &past, level.x, aim, options.scheme == TimeScheme::automatic ? 30 : 500)
                 : system.solve(level.x, aim);
    iterations += result.iterations();
    nonlinear_iterations += result.nonlinear_iterations;
    if (!result.converged)
      return result;
    level.figures = system.measure(level.x);
    if (!(10 * needed_tolerance(level.figures) < aim))
      break;
  }

  // A solution that decays for ever would leave the range of double precision.
  if (size_of(level.figures) < 1e-50 * std::max(-range.lower, range.upper))
  {
    std::fill(level.x.begin(), level.x.end(), 0);
    level.figures.correction = 0;
  }
  system.find_heat(level.x, level.figures.correction, level.heat);
  level.source = system.total_source();
  // No gauge has the integral of c u, but it is all that the other terms leave of the sum of the equations.
  level.supplied = problem.coefficients.given().reaction.is_zero()
                       ? (level.source - boost::accumulate(level.figures.flows, 0.0)) / state.step_weight
                       : level.heat.total() - past.total() / state.step_weight;
  for (const auto &[earlier, weight] : terms)
    level.supplied += weight * earlier->supplied;
  return result;
}

/// An L-stable Runge-Kutta method of second order, whose three stages U have the matrix of BDF2. They go from u_0
/// to the time 2 tau / 3, and then from (u_0 + U_1) / 2 and from (25 U_1 - 14 U_2 - 3 u_0) / 8 to tau.
SolveResult TimeLevels::start_in_stages(const double time_of_data)
{
  const TimeLevel &start = latest();
  TimeLevel first{start.time + 2 * (trial.time - start.time) / 3, start.x};
  if (SolveResult result = solve_stage({{&start, 1}}, first.time, first); !result.converged)
    return result;
  TimeLevel second{trial.time, first.x};
  if (SolveResult result = solve_stage({{&start, 0.5}, {&first, 0.5}}, time_of_data, second); !result.converged)
    return result;
  trial.x = second.x;
  SolveResult result =
      solve_stage({{&start, -3.0 / 8}, {&first, 25.0 / 8}, {&second, -14.0 / 8}}, time_of_data, trial);

  // U_1 lies tau^2 u'' / 9 off the chord, and U_2 lies 7 tau^2 u'' / 18 off the end.
  double largest = 0;
  for (std::size_t i = 0; i < trial.x.size(); ++i)
    largest = std::max({largest, std::abs(3 * first.x[i] - start.x[i] - 2 * trial.x[i]),
                        6.0 / 7 * std::abs(second.x[i] - trial.x[i])});
  estimate_of_stages = system.space().communicator().max(largest);
  return result;
}

SolveResult TimeLevels::try_step(const double time, const double time_of_data)
{
  const bool is_euler = options.scheme == TimeScheme::euler;
  const double ratio = n_levels > 1 ? (time - latest().time) / (latest().time - levels[1].time) : 0;
  if (ratio > 2.5 || (n_levels == 2 && std::abs(ratio - 1) > 1e-3))
    forget_past();
  // Lengths that differ by rounding share a matrix.
  const double step_weight = options.scheme == TimeScheme::automatic
                                 ? (order() == 3 ? 11.0 / 6 : 1.5) / (time - latest().time)
                                 : options.step_weight();
  state.step_weight = std::abs(step_weight / state.step_weight - 1) < 1e-6 ? state.step_weight : step_weight;
  trial.time = time;
  estimate_of_stages.reset();
  if (n_levels == 1 && !is_euler)
    return start_in_stages(time_of_data);

  // It starts from the polynomial p through the levels. A BDF with a fixed leading coefficient then has
  // p - p' / sigma as its past, whatever the steps were (Jackson and Sacks-Davis, ACM TOMS 6, 1980).
  const auto [values, slopes] = weights_at(time);
  const Vector &x0 = latest().x, &x1 = levels[n_levels > 1 ? 1 : 0].x, &x2 = levels[n_levels - 1].x;
  trial.x.resize(x0.size());
  for (std::size_t i = 0; i < x0.size(); ++i)
    trial.x[i] = x0[i] + values[1] * (x1[i] - x0[i]) + values[2] * (x2[i] - x0[i]);
  Terms terms{{&latest(), 1}};
  for (std::size_t k = 1; k < n_levels && !is_euler; ++k)
    if (const double weight = values[k] - slopes[k] / state.step_weight; std::abs(weight) > 1e-8)
    {
      terms.emplace_back(&levels[k], weight);
      terms.front().second -= weight;
    }
  return solve_stage(terms, time_of_data, trial);
}

/// A mode that decays or swings at the rate lambda gathers the errors of about 1 / (lambda tau) steps. That makes
/// a third of the second difference for BDF2, and a quarter of the third for BDF3.
double TimeLevels::estimate() const
{
  if (estimate_of_stages)
    return *estimate_of_stages;
  // u lies so far from the polynomial through the levels, for each unit of that difference. After a shorter step
  // the error of that polynomial itself counts.
  const double step = trial.time - latest().time;
  double distance = 1;
  for (std::size_t k = 1; k < n_levels; ++k)
    distance *= (trial.time - levels[k].time) / (step * static_cast<double>(k + 1));
  const std::array<double, 3> values = weights_at(trial.time)[0];
  const Vector &x0 = latest().x, &x1 = levels[1].x, &x2 = levels[n_levels - 1].x;
  // Separate lanes let the comparisons overlap.
  std::array<double, 4> largest{};
  for (std::size_t i = 0; i < x0.size(); i += largest.size())
    for (std::size_t lane = 0; lane < largest.size(); ++lane)
    {
      const std::size_t j = std::min(i + lane, x0.size() - 1);
      largest[lane] = std::max(
          largest[lane], std::abs(trial.x[j] - x0[j] - values[1] * (x1[j] - x0[j]) - values[2] * (x2[j] - x0[j])));
    }
  return system.space().communicator().max(*boost::max_element(largest)) /
         (std::min(distance, 1.0) * (order() + 1));
}

void TimeLevels::accept()
{
  system.accept();
  std::rotate(levels.begin(), levels.begin() + 2, levels.end());
  std::swap(levels.front(), trial);
  n_levels = std::min(n_levels + 1, levels.size());
  range.add(latest().figures.minimum);
  range.add(latest().figures.maximum);
  change_so_far = change_with(latest().figures);
  ++n_steps;
}
} // namespace strata
