#include "stepping/time_steps.h"

#include "problem/solution_bounds.h"
#include "stepping/nonlinear_solve.h"
#include "stepping/range_limiter.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// The shares of the tolerance that the estimate of a step may have, and that a new length aims at.
constexpr double accepted_share = 1.2, aimed_share = 0.85;
constexpr std::uint64_t most_inner_steps = 10'000'000;
} // namespace

/// A way that is cut into equal parts, whose number is a power of two.
struct TimeSteps::Halvings
{
  double step() const { return (to - from) / n_parts; }

  double next() const { return n_done + 1 == n_parts ? to : from + (n_done + 1) * step(); }

  void scale(const double factor)
  {
    n_parts *= factor;
    n_done *= factor;
  }

  double from, to, n_parts = 1, n_done = 0;
};

TimeSteps::TimeSteps(ChangingSystem &system, const TimeOptions &options, const double tolerance,
                     std::function<void(double)> observer)
    : levels(system, options, tolerance),
      system(system),
      problem(system.problem),
      state(*problem.state),
      options(options),
      tolerance(tolerance),
      observer(std::move(observer))
{
}

double TimeSteps::time_after(const unsigned n_steps) const
{
  return n_steps == options.steps ? options.end : options.end * n_steps / options.steps;
}

void TimeSteps::assemble_start()
{
  // With an initial value, the sources are not used, and keep a time at which they are known to be valid.
  state.at_start = problem.initial_value ? &initial.at_others : nullptr;
  state.move_to(problem.initial_value ? 1 / options.step_weight() : 0);
  system.assemble(initial.at_unknowns);
}

SolveResult TimeSteps::start()
{
  SolveResult result{true};
  std::vector<double> flows;
  if (problem.initial_value)
    initial = initial_value_on(system.discretization, problem);
  else if (system.discretization.facts.rests_on_capacity)
    problem.origins.initial_value.reject(
        "the body, or a piece of it, has no Dirichlet part, no film and no reaction, so "
        "it has no one stationary state. Give the initial value itself.");
  else
  {
    result = solve_stationary(system, initial.at_unknowns, std::min(tolerance, 1e-3 * options.tolerance));
    levels.iterations += result.iterations();
    levels.nonlinear_iterations += result.nonlinear_iterations;
    if (!result.converged)
      return result;
    flows = system.measure(initial.at_unknowns).flows;
  }
  state.step_weight = options.step_weight();
  assemble_start();
  levels.start(initial.at_unknowns);
  state.at_start = nullptr;
  at_start = levels.latest().figures;
  at_start->flows = std::move(flows);
  if (options.scheme != TimeScheme::automatic)
    return result;
  bounds = bounds_of_solution(problem);
  const Interval &known = data.emplace(problem).known_range;
  levels.range = {std::min(levels.range.lower, known.lower), std::max(levels.range.upper, known.upper)};
  return result;
}

void TimeSteps::show_start(const std::function<void(const Vector &)> &visit)
{
  const ProblemState now = state;
  assemble_start();
  visit(initial.at_unknowns);
  state.at_start = nullptr;
  state.move_to(now.time, now.spans);
  system.assemble(levels.latest().x);
  initial.at_unknowns = Vector();
}

/// The sources are integrated exactly, so a mode that is slow enough to last for the time d has an error of about
/// (tau / d)^3 of the range, and of tau / d times what the data change in the step. Where the matrix changes, the
/// fast modes may hand on an error of tau / d.
bool TimeSteps::is_harmless(const double step, const double end, const double result_time) const
{
  const double allowed = options.tolerance * (result_time - end);
  if (step <= allowed || step < 8 * data->rounding)
    return true;
  return !problem.is_nonlinear() && !problem.operator_depends_on_time() &&
         step <= 0.7 * std::cbrt(options.tolerance) * (result_time - end) &&
         step * data->largest_change(end - step, end, levels.range) <= 2 * allowed;
}

double TimeSteps::share_of_tolerance(const double estimate, const int order, const double n_steps_left) const
{
  // A source that grows with u lets the errors grow too.
  const double growth = system.point_terms ? system.point_terms->growth_rate * options.end : 0;
  const double error = estimate / std::max(levels.scale(), 1e-280);
  // The first two steps are not a run of such steps, and their own errors are of third order.
  const double own = order == 2 && n_steps_left >= 4 ? std::min(1.3 * std::sqrt(error), 1.0) : 1;
  return own * error * std::min(1 + 2 * growth, 30.0) / options.tolerance;
}

void TimeSteps::shorten(Halvings &way, double estimate, const int order, const double result_time) const
{
  do
    way.scale(2);
  while (share_of_tolerance(estimate /= 1 << order, order, way.n_parts - way.n_done) > aimed_share &&
         !is_harmless(way.step(), way.next(), result_time));
  // After a jump the estimate hardly falls with the step, and a harmless one spares another trial.
  if (order == 2 && !is_harmless(way.step(), way.next(), result_time) &&
      is_harmless(way.step() / 2, way.next(), result_time))
    way.scale(2);
}

SolveResult TimeSteps::go_to(const double stop, const bool is_jump, const double result_time)
{
  Halvings way{levels.latest().time, stop};
  while (way.step() > wanted_step * (1 + 1e-6))
    way.scale(2);
  SolveResult result;
  for (unsigned n_alike = 0, n_failures = 0; way.n_done < way.n_parts;)
  {
    while (!data->are_resolved(levels.latest().time, way.next(), options.tolerance, levels.range))
      way.scale(2);
    const double step = way.step(), end = way.next();
    result = levels.try_step(end, end == stop && is_jump ? end - std::min(5 * data->rounding, step / 2) : end);
    if (!result.converged && (result.nonlinear_iterations == 0 || ++n_failures > 20 || step < 8 * data->rounding))
      return result;
    const int order = levels.order();
    const double estimate = result.converged ? levels.estimate() : 0;
    const double share = result.converged ? share_of_tolerance(estimate, order, way.n_parts - way.n_done) : 0;
    if (!result.converged || (share > accepted_share && !is_harmless(step, end, result_time)))
    {
      result.converged ? shorten(way, estimate, order, result_time) : way.scale(4);
      n_alike = 0;
      continue;
    }
    levels.accept();
    n_failures = 0;
    ++way.n_done;
    if (observer)
      observer(end);
    if (levels.n_steps == most_inner_steps)
      return {false, "it has taken ten million inner steps. Raise Time/Tolerance"};

    // The step before counts too, since the estimate may be passing through zero.
    const double room = std::pow(
        aimed_share / std::max(share, std::exchange(latest_share, share) * (n_alike > 0 ? 1 : 0)), 1.0 / 3);
    wanted_step = step * (way.n_parts == 1 ? std::max(room, 1.0) : room >= 2 ? 2 : 1);
    if (++n_alike >= 2 && order == 3 && way.n_done < way.n_parts && std::fmod(way.n_done, 2) == 0 &&
        (room >= 2 || is_harmless(2 * step, end + 4 * step, result_time)))
    {
      way.scale(0.5);
      n_alike = 0;
    }
  }
  return result;
}

void TimeSteps::keep_in_range()
{
  if (std::max(bounds.lower - figures.minimum, figures.maximum - bounds.upper) <=
      0.1 * options.tolerance * levels.scale())
    return;
  Gauge &gauge = system.gauge();
  limited = limited_to({std::max(bounds.lower, figures.minimum), std::min(bounds.upper, figures.maximum)},
                       levels.latest().x, system.space(), gauge);
  SolutionFigures own = gauge.measure(*limited);
  std::tie(figures.minimum, figures.mean, figures.maximum) = std::tie(own.minimum, own.mean, own.maximum);
  figures.probes = std::move(own.probes);
}

SolveResult TimeSteps::advance()
{
  if (SolveResult first = n_done == 0 ? start() : SolveResult{true}; !first.converged)
  {
    first.cause = "for the stationary state, " + first.cause;
    return first;
  }
  const double end = time_after(++n_done);
  SolveResult result{true};
  if (!data)
  {
    if ((result = levels.try_step(end, end)).converged)
      levels.accept();
  }
  while (data && result.converged && levels.latest().time < end)
  {
    const std::optional<double> jump = data->next_jump(levels.latest().time, end);
    if ((result = go_to(jump.value_or(end), jump.has_value(), end)).converged && jump)
      levels.forget_past();
  }
  figures = levels.latest().figures;
  limited.reset();
  if (data && result.converged)
    keep_in_range();
  if (!result.converged)
    result.cause = "in step " + std::to_string(n_done) +
                   (data ? ", after t = " + to_text(levels.latest().time) : "") + ", " + result.cause;
  return result;
}
} // namespace strata
