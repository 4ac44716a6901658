#pragma once

#include <strata/discretization/discretization.h>
#include <strata/settings/parameters.h>
#include <strata/solver.h>

// Every step solves
//
//   sigma C (u - w) - div(omega grad u) + c u = f,
//
// where w is a combination of earlier solutions. doc/heat.md gives sigma and w for each scheme.
namespace strata
{
/// Takes a transient problem through its steps. All functions are collective.
class TimeSteps
{
public:
  /// Makes a discretization at the problem's present time, and a Solver for it.
  using SetUp = std::function<std::pair<Discretization *, Solver *>()>;

  TimeSteps(const Problem &problem, const Parameters &parameters, const std::vector<Point> &probes, SetUp set_up);

  /// Does the next step. The first one sets up, and so do all if the operator depends on the time.
  SolveResult advance();

  /// Calls the function while the discretization has the initial values. It is for after the first step.
  void show_start(const std::function<void(const Vector &)> &visit);

  double time() const { return time_after(n_done); }

  const Vector &solution() const { return earlier.front(); }

  /// a(u, u) without the capacity.
  double energy() const;

  unsigned n_done = 0;
  /// Of the latest step.
  SolutionFigures figures;
  unsigned iterations = 0;

private:
  double time_after(double n_steps) const;
  void renew_solver();
  void start();
  void move_to(double time);
  void extrapolate();
  double needed_tolerance() const;

  /// For x, with the load in `past`.
  SolveResult solve_at(double time);

  /// The first step of BDF2, which has no solution before it.
  SolveResult solve_in_stages();

  const Problem &problem;
  ProblemClock &clock;
  const Parameters &parameters;
  const std::vector<Point> &probes;
  SetUp set_up;
  double sigma;

  Discretization *discretization = nullptr;
  /// It serves for as long as the discretization keeps its own, and refers to the sum of that and `past`.
  std::optional<Load> load;
  Vector rhs;
  std::unique_ptr<Gauge> gauge;
  Solver *solver = nullptr;

  /// The iterate, and the last three solutions, the latest first.
  Vector x;
  std::array<Vector, 3> earlier;
  /// The loads of C u for the latest solution, and of sigma C w. Between steps the second is that of the solution
  /// before.
  NodalLoad heat, past;
  double heat_times_solution = 0;

  SolutionFigures at_start;
  /// How far those have moved at most.
  double change = 0;
  /// The largest |u| so far.
  double peak = 0;
};
} // namespace strata
