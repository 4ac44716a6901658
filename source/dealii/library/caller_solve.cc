#include "dealii/library/caller_solve.h"

#include "algebra/progress_watch.h"
#include "base/ranges.h"

#include <limits>

namespace strata
{
using dealii::SolverControl;

namespace
{
/// The residual at which it will be content, as far as its class tells.
double target_of(const SolverControl &control)
{
  const auto *relative = dynamic_cast<const dealii::ReductionControl *>(&control);
  return std::max(control.tolerance(), relative != nullptr ? relative->reduction() * control.initial_value() : 0);
}
} // namespace

struct CallerSolve::Progress
{
  const Vector &residual() const { return is_at_zero ? b : r; }

  /// The whole residual, from that of the unknowns.
  double with_others(const double of_unknowns) const { return std::hypot(of_unknowns, other_norm); }

  /// x and r are not set while x is zero.
  Vector b, x, r;
  bool is_at_zero = true;
  double norm = 0, other_norm = 0;
  unsigned step = 0;
  SolverControl::State verdict = SolverControl::iterate;
};

void CallerSolve::begin(const double *solution, const double *rhs, Progress &progress) const
{
  const Space &space = state->matrix->space();
  const std::vector<int> &others = state->system->other_items();
  Vector of_others(others.size());
  for (std::size_t k = 0; k < others.size(); ++k)
  {
    // What is left of a row that is solved is rounding, which no iteration could remove.
    const double entry = state->other_diagonal[k], b = rhs[others[k]], x = solution[others[k]];
    of_others[k] = entry != 0 && x == b / entry ? 0 : b - entry * x;
  }
  progress.other_norm = Partition(space.communicator(), others.size()).norm(of_others);

  Vector load;
  if (ties)
  {
    load.assign(rhs, rhs + state->n_dofs());
    Vector pull = ties->space().zeros();
    ties->apply({solution, solution + load.size()}, pull);
    for (std::size_t i = 0; i < pull.size(); ++i)
      load[state->system->items()[i]] -= pull[i];
  }
  state->enter(ties ? load.data() : rhs, progress.b);
  progress.is_at_zero = !space.communicator().any(
      any_of(state->system->items(), [&](const int item) { return solution[item] != 0; }));
  if (!progress.is_at_zero)
    state->enter(solution, progress.x);
  progress.norm = progress.is_at_zero ? space.norm(progress.b)
                                      : state->matrix->find_residual(progress.b, progress.x, progress.r);
}

bool CallerSolve::run_pass(SolverControl &control, Progress &progress)
{
  // Beyond so many digits CG might change to double precision, which a second pass avoids.
  constexpr double first_pass = 5e-9;
  const double start = progress.norm, target = target_of(control);
  const bool has_second = progress.step == 0 && state->patches && target < 0.1 * first_pass * start;
  IterationControl of_pass{has_second ? first_pass : std::min(target / start, 0.3),
                           std::numeric_limits<unsigned>::max()};
  double own = start;
  of_pass.rhs_norm = start;
  // The reserve and its set-up cost about as much as the larger number of iterations.
  ProgressWatch watch(std::clamp(control.max_steps(), 100U, 300U));
  bool is_slow = false;
  of_pass.observer = [&](const unsigned iteration, const double relative)
  {
    own = relative * start;
    const bool runs_out =
        2 * iteration >= std::max(control.max_steps(), 100U) && relative > std::sqrt(of_pass.tolerance);
    is_slow = state->make_reserve && (watch.is_behind(iteration, relative, of_pass.tolerance) || runs_out);
    if (++progress.step >= control.max_steps() || relative <= of_pass.tolerance || is_slow)
      return false;
    progress.verdict = control.check(progress.step, progress.with_others(own));
    return progress.verdict == SolverControl::iterate;
  };
  IterationResult result =
      (cg ? *cg : cg.emplace(*state->matrix, *state->method)).solve(progress.residual(), of_pass);

  const bool was_at_zero = std::exchange(progress.is_at_zero, false);
  was_at_zero ? progress.x.swap(result.solution) : add_scaled(progress.x, 1, result.solution);
  progress.norm =
      was_at_zero ? result.residual * start : state->matrix->find_residual(progress.b, progress.x, progress.r);
  if (progress.verdict == SolverControl::iterate)
  {
    // The correction is right, and yet the true residual has not followed. So that is all rounding.
    const bool is_at_floor = result.converged && own <= target && progress.norm > std::max(target, 0.5 * start);
    progress.step += result.was_stopped ? 0 : 1;
    progress.verdict = control.check(progress.step, progress.with_others(is_at_floor ? own : progress.norm));
  }
  if (was_at_zero && progress.verdict == SolverControl::iterate)
    state->matrix->find_residual(progress.b, progress.x, progress.r);
  if (progress.verdict != SolverControl::iterate || !state->make_reserve || (result.was_stopped && !is_slow))
    return result.was_stopped;
  cg.reset();
  state->method = std::exchange(state->make_reserve, nullptr)();
  return true;
}

bool CallerSolve::solve(SolverControl &control, double *solution, const double *rhs)
{
  Progress progress;
  begin(solution, rhs, progress);
  progress.verdict = control.check(0, progress.with_others(progress.norm));
  if (progress.verdict == SolverControl::iterate && progress.other_norm > 0)
  {
    const std::vector<int> &others = state->system->other_items();
    for (std::size_t k = 0; k < others.size(); ++k)
      if (state->other_diagonal[k] != 0)
        solution[others[k]] = rhs[others[k]] / state->other_diagonal[k];
    begin(solution, rhs, progress);
  }
  for (bool is_sound = true; is_sound && progress.verdict == SolverControl::iterate;)
    if (progress.norm != 0)
      is_sound = run_pass(control, progress);
    else
      progress.verdict = control.check(++progress.step, progress.other_norm);
  if (!progress.is_at_zero)
    state->leave(progress.x, solution);
  return progress.verdict == SolverControl::success;
}
} // namespace strata
