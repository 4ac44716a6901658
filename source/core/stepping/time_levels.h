#pragma once

#include "stepping/changing_system.h"

#include <strata/discretization/scheme.h>

// With the enthalpy H and the integral S of the sources and fluxes over time, every *stage* solves
//
//   sigma (H(u) - S(t) - sum_k c_k (H_k - S(t_k))) - div(omega grad u) + c u = 0,
//
// where the k are earlier levels, and the c_k add up to 1. So each scheme conserves heat.
namespace strata
{
/// The solution at one time.
struct TimeLevel
{
  double time = 0;
  Vector x = {};
  NodalLoad heat = {};
  /// Since t = 0: what the sources have given, less what has left through the boundary and by the reaction.
  double supplied = 0;
  /// The integral of f in its load.
  double source = 0;
  SolutionFigures figures = {};
};

/// The last three solutions, and the step to the next. All functions are collective.
class TimeLevels
{
public:
  TimeLevels(ChangingSystem &system, const TimeOptions &options, double tolerance);

  /// The system was last assembled with this u.
  void start(Vector x);

  /// The data that are not integrated are taken at the second time. With a single level to go by, and with two
  /// whose distance is not the length of this step, it takes three stages.
  SolveResult try_step(double time, double time_of_data);

  /// Of the step that was tried: about the error that a run of such steps has, in the largest norm.
  double estimate() const;

  /// The power of the step in that. Only `auto` has the third, once it has three levels.
  int order() const { return options.scheme == TimeScheme::automatic && n_levels == 3 ? 3 : 2; }

  /// The trial becomes the latest level. Throws an InputError if its data are not valid.
  void accept();

  /// The solution has a kink here, so the earlier levels say nothing of what follows.
  void forget_past() { n_levels = 1; }

  const TimeLevel &latest() const { return levels.front(); }

  double heat_stored() const { return latest().heat.total() - first_heat; }

  /// The width of that range with the trial, and at least what rounding leaves of u.
  double scale() const;

  /// Of u so far, and of what is known to come.
  Interval range;
  std::uint64_t n_steps = 0, iterations = 0, nonlinear_iterations = 0;

private:
  using Terms = std::vector<std::pair<const TimeLevel *, double>>;

  /// Lagrange's functions for the times of the levels, and their derivatives.
  std::array<std::array<double, 3>, 2> weights_at(double time) const;
  double change_with(const SolutionFigures &figures) const;
  double needed_tolerance(const SolutionFigures &figures) const;
  void load_past(Terms terms, double time, double time_of_data);

  /// It starts from the x that the level has.
  SolveResult solve_stage(const Terms &terms, double time_of_data, TimeLevel &level);
  SolveResult start_in_stages(double time_of_data);

  ChangingSystem &system;
  ProblemState &state;
  TimeOptions options;
  double tolerance;

  /// The latest comes first.
  std::array<TimeLevel, 3> levels;
  std::size_t n_levels = 1;
  TimeLevel trial;
  std::optional<double> estimate_of_stages;
  NodalLoad past;

  double first_heat = 0;
  SolutionFigures at_start;
  /// How far those have moved at most.
  double change_so_far = 0;
};
} // namespace strata
