#pragma once

#include "stepping/initial_value.h"
#include "stepping/time_data.h"
#include "stepping/time_levels.h"

namespace strata
{
/// Takes a transient problem from one result to the next. All functions are collective.
class TimeSteps
{
public:
  /// The tolerance is that of the solves. The observer is told the time after each inner step.
  TimeSteps(ChangingSystem &system, const TimeOptions &options, double tolerance,
            std::function<void(double)> observer = {});

  /// The first call also finds the state at t = 0.
  SolveResult advance();

  /// Calls the function while the discretization has that state. It may be called once.
  void show_start(const std::function<void(const Vector &)> &visit);

  /// At the latest result.
  const Vector &solution() const { return limited ? *limited : levels.latest().x; }

  SolutionFigures figures;
  unsigned n_done = 0;
  TimeLevels levels;
  /// Once it is known. It has flows only if it is stationary.
  std::optional<SolutionFigures> at_start;

private:
  struct Halvings;

  double time_after(unsigned n_steps) const;
  SolveResult start();
  void assemble_start();

  /// Obtuse or stretched cells and higher degrees let u leave its range, however short the steps are. The result
  /// is then limited, and the steps go on without that.
  void keep_in_range();

  /// In inner steps that halve the way, as often as they must.
  SolveResult go_to(double stop, bool is_jump, double result_time);

  /// Whether the error of a step that ends there fades before the result, however large it is.
  bool is_harmless(double step, double end, double result_time) const;

  /// For an estimate of this order, with so many such steps on the way.
  double share_of_tolerance(double estimate, int order, double n_steps_left) const;

  /// After a step that was too long.
  void shorten(Halvings &way, double estimate, int order, double result_time) const;

  ChangingSystem &system;
  const Problem &problem;
  ProblemState &state;
  TimeOptions options;
  double tolerance;
  std::function<void(double)> observer;
  InitialValue initial;
  /// These are for `auto`.
  std::optional<TimeData> data;
  Interval bounds;
  std::optional<Vector> limited;
  double wanted_step = HUGE_VAL, latest_share = 0;
};
} // namespace strata
