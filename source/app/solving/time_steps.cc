#include "app/solving/time_steps.h"

#include "app/input/request.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace strata
{
TimeSteps::TimeSteps(const Problem &problem, const Parameters &parameters, const std::vector<Point> &probes,
                     SetUp set_up)
    : problem(problem),
      clock(*problem.clock),
      parameters(parameters),
      probes(probes),
      set_up(std::move(set_up)),
      sigma(step_weight(parameters))
{
}

void TimeSteps::renew_solver()
{
  load.reset();
  std::tie(discretization, solver) = set_up();
  gauge = discretization->make_gauge(probes);
}

double TimeSteps::time_after(const double n_steps) const
{
  return n_steps == parameters.time.steps ? parameters.time.end
                                          : parameters.time.end * n_steps / parameters.time.steps;
}

void TimeSteps::show_start(const std::function<void(const Vector &)> &visit)
{
  // The sources are not used, and keep a time at which they are known to be valid.
  clock.is_before_start = true;
  discretization->assemble_load(problem);
  visit(earlier[n_done]);
  clock.is_before_start = false;
  discretization->assemble_load(problem);
  load.reset();
}

void TimeSteps::start()
{
  clock = {parameters.time.scheme == TimeScheme::bdf2 ? 1 / sigma : time_after(1)};
  renew_solver();

  x = earlier.front() = discretization->interpolate(problem.boundary.initial_value());

  show_start(
      [&](const Vector &initial)
      {
        gauge->find_stored_heat(initial, heat);
        at_start = gauge->measure(initial);
      });
}

void TimeSteps::move_to(const double time)
{
  if (std::exchange(clock.time, time) == time)
    return;
  if (problem.operator_depends_on_time())
    renew_solver();
  else if (problem.load_depends_on_time())
  {
    load.reset();
    discretization->assemble_load(problem);
  }
}

void TimeSteps::extrapolate()
{
  // By the polynomial through the last solutions. The oldest is not needed again, and makes room.
  const Vector &latest = earlier[0], &before = earlier[1];
  x = std::move(earlier[2]);
  x.resize(latest.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = n_done == 1 ? 2 * latest[i] - before[i] : 3 * (latest[i] - before[i]) + x[i];
}

double TimeSteps::needed_tolerance() const
{
  // Each step leaves an error of the tolerance times u, and these add up. Beside a large constant, or over very
  // many steps, they must stay below a thousand times the tolerance of all that u has changed.
  const double tolerance = parameters.solver.tolerance;
  const double size = std::max(-figures.minimum, figures.maximum);
  const double share = size > 0 ? 1000 * change / (size * (n_done + 1)) : 1;
  return std::clamp(share * tolerance, std::min(tolerance, 1e-14), tolerance);
}

SolveResult TimeSteps::solve_at(const double time)
{
  move_to(time);
  if (!load)
    load.emplace(*discretization);
  rhs.resize(past.at_unknowns.size());
  std::transform(past.at_unknowns.begin(), past.at_unknowns.end(), discretization->rhs().begin(), rhs.begin(),
                 std::plus<>());
  load->rhs = &rhs;
  load->added = &past.at_unknowns;
  for (double tolerance = n_done == 0 ? parameters.solver.tolerance : needed_tolerance();;
       tolerance = needed_tolerance())
  {
    solver->set_tolerance(tolerance);
    SolveResult result = solver->solve(*load, x);
    iterations += result.iterations();
    figures = gauge->measure(solver->offset() != 0 ? solver->deviation() : x, &past, solver->offset());
    change = std::max({change, std::abs(figures.minimum - at_start.minimum),
                       std::abs(figures.maximum - at_start.maximum), std::abs(figures.mean - at_start.mean)});
    if (!result.converged || !(10 * needed_tolerance() < tolerance))
      return result;
  }
}

SolveResult TimeSteps::solve_in_stages()
{
  // An L-stable Runge-Kutta method of second order, whose three stages U have the matrix of BDF2. They have
  // w = u_0 at the time 2 tau / 3, and then w = (u_0 + U_1) / 2 and w = (25 U_1 - 14 U_2 - 3 u_0) / 8 at tau.
  if (SolveResult first = solve_at(1 / sigma); !first.converged)
    return first;
  gauge->find_stored_heat(x, past);
  past.combine(sigma / 2, sigma / 2, heat);
  if (SolveResult second = solve_at(time_after(1)); !second.converged)
    return second;
  NodalLoad of_second;
  gauge->find_stored_heat(x, of_second);
  past.combine(25.0 / 4, -14.0 / 8 * sigma, of_second);
  past.combine(1, -28.0 / 8 * sigma, heat);
  return solve_at(time_after(1));
}

SolveResult TimeSteps::advance()
{
  iterations = 0;
  if (n_done == 0)
    start();
  else
    extrapolate();

  const bool is_bdf2 = parameters.time.scheme == TimeScheme::bdf2;
  if (is_bdf2 && n_done > 0)
    past.combine(-sigma / 3, 4 * sigma / 3, heat);
  else
    (past = heat).combine(sigma, 0, heat);
  SolveResult result = is_bdf2 && n_done == 0 ? solve_in_stages() : solve_at(time_after(n_done + 1));

  // A solution that decays for ever would leave the range of double precision.
  const double size = std::max(-figures.minimum, figures.maximum);
  peak = std::max(peak, size);
  if (size < 1e-50 * peak)
    std::fill(x.begin(), x.end(), 0);

  heat_times_solution = gauge->find_stored_heat(x, past);
  std::swap(heat, past);
  std::rotate(earlier.begin(), earlier.begin() + 2, earlier.end());
  earlier.front() = std::move(x);
  ++n_done;
  return result;
}

double TimeSteps::energy() const
{
  return std::max(solver->summarize(solution()).energy - sigma * heat_times_solution, 0.0);
}
} // namespace strata
