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
/// sigma
double step_weight(const Parameters &parameters);

/// The system of a discretization with the load sigma C w on top of its own.
class StepSystem final : public LinearSystem
{
public:
  explicit StepSystem(const LinearSystem &own) : own(own) {}

  /// It must outlive the solves. The flag says that the discretization has a new load too.
  void set_past(const Vector &past_load, bool is_own_load_new);

  const Matrix &matrix() const override { return own.matrix(); }

  const Vector &rhs() const override { return load; }

  SolutionSummary summarize(const Vector &x) const override { return own.summarize(x); }

  Vector mean_weights() const override { return own.mean_weights(); }

  SystemScales scales() const override { return own.scales(); }

  std::shared_ptr<const DifferenceForm> difference_form() const override;

private:
  struct Form;

  const LinearSystem &own;
  const Vector *past = nullptr;
  Vector load;
  /// They serve for as long as the discretization keeps its load.
  mutable std::shared_ptr<const DifferenceForm> own_form;
  mutable std::optional<std::pair<double, Vector>> own_rhs_at_offset;
};

/// Takes a transient problem through its steps. All functions are collective.
class TimeSteps
{
public:
  /// Makes a discretization at the problem's present time, and a Solver on system_for() that.
  using SetUp = std::function<Solver &()>;

  TimeSteps(const Problem &problem, const Parameters &parameters, const std::vector<Point> &probes, SetUp set_up);

  const LinearSystem &system_for(Discretization &made);

  /// Does the next step. The first one sets up, and so do all if the operator depends on the time.
  SolveResult advance();

  /// Calls the function while the discretization has the initial values. It is for after the first step.
  void show_start(const std::function<void(const Vector &)> &visit);

  double time() const { return time_after(n_done); }

  const Vector &solution() const { return earlier.front(); }

  /// Of the solution: a(u, u) without the capacity, and the maximum.
  SolutionSummary summarize() const;

  unsigned n_done = 0;
  /// Of the latest step.
  SolutionFigures figures;
  unsigned iterations = 0;

private:
  double time_after(double n_steps) const;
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
  std::optional<StepSystem> system;
  std::unique_ptr<Gauge> gauge;
  Solver *solver = nullptr;
  bool is_load_new = true;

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
