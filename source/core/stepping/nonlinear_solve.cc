#include "stepping/nonlinear_solve.h"

#include "stepping/anderson.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// The matrix of a system, and the slopes in u of its films, sources and capacity.
class Jacobian final : public Matrix
{
public:
  Jacobian(const ChangingSystem &system, const bool is_cautious)
      : matrix(system.discretization.matrix()), terms(system.point_terms.get()), is_cautious(is_cautious)
  {
    slopes = terms != nullptr && terms->has_diagonal_jacobian() ? terms->jacobian_diagonal(is_cautious)
                                                                : space().zeros();
    if (!system.problem.boundary.films_use_solution())
      return;
    add_scaled(slopes, -1, system.nodes->film_sums());
    system.problem.state->wants_tangent = true;
    add_scaled(slopes, 1, system.nodes->film_sums());
    system.problem.state->wants_tangent = false;
  }

  const Space &space() const override { return matrix.space(); }

  Vector diagonal() const override
  {
    Vector entries = matrix.diagonal();
    add_scaled(entries, 1, slopes);
    return entries;
  }

  void apply(const Vector &x, Vector &result) const override
  {
    matrix.apply(x, result);
    for (std::size_t i = 0; i < x.size(); ++i)
      result[i] += slopes[i] * x[i];
    if (terms != nullptr && !terms->has_diagonal_jacobian())
      terms->add_jacobian_product(x, is_cautious, result);
  }

  void apply_absolute(const Vector &x, Vector &result) const override { matrix.apply_absolute(x, result); }

private:
  const Matrix &matrix;
  const PointTerms *terms;
  bool is_cautious;
  Vector slopes;
};

class NonlinearSolve
{
public:
  NonlinearSolve(ChangingSystem &system, const NodalLoad *past, Vector &x, const double tolerance)
      : system(system),
        problem(system.problem),
        state(*problem.state),
        space(system.space()),
        past(past),
        x(x),
        tolerance(tolerance),
        anderson(space)
  {
  }

  SolveResult run(const unsigned most_iterations)
  {
    if (state.step_weight == 0 && problem.has_kirchhoff_form() &&
        (uniform = system.set_up_at(problem.typical_solution())))
      uniform_diagonal = uniform->diagonal();
    assemble();
    if (state.step_weight == 0 && !problem.boundary.has_dirichlet_part())
      find_level();
    result.residual_history = {share};
    for (double share_before = HUGE_VAL;; ++result.nonlinear_iterations)
    {
      if (!std::isfinite(share) || state.size_of_solution > 1e90)
        return failure("u grows without bound, so there may be no solution");
      renew_shift();
      is_checking = is_checking || share <= tolerance || latest_move <= 1e-12 * state.size_of_solution ||
                    (share > 0.5 * share_before && share < 1e-4 && is_at_rounding_floor());
      is_slow = share > 0.1 * std::exchange(share_before, share);
      if (is_checking && check())
        return std::move(result);
      if (result.nonlinear_iterations == most_iterations)
        return failure("the iteration on u has not settled in " + counted(most_iterations, "step") +
                       ", so there may be no solution");
      if (!find_correction())
        return std::move(result);
      take_step();
    }
  }

private:
  void assemble()
  {
    const double size = space.largest(x);
    state.size_of_solution = size > 0 ? size : 1;
    system.assemble(x, past);
    const double norm = system.discretization.matrix().find_residual(system.rhs(), x, residual);
    share = norm == 0 ? 0 : norm / std::max(space.norm(system.rhs()), norm);
  }

  SolveResult failure(const std::string &cause)
  {
    const std::optional<std::string> fault = system.fault();
    result.converged = false;
    result.residual = share;
    result.cause = cause + (fault ? ". " + fault->substr(0, fault->size() - 1) : "");
    return std::move(result);
  }

  bool is_at_rounding_floor() const
  {
    IterationResult verdict{x, 0, false, false, false, {}};
    judge_residual(system.discretization.matrix(), system.rhs(), tolerance, verdict);
    return verdict.converged;
  }

  /// Without a Dirichlet part the matrix may be singular at the start, as with radiation at u = 0. So it first
  /// seeks a constant at which the whole body is roughly in balance.
  void find_level()
  {
    const Vector ones = space.constant(1), start = x;
    if (const double surplus = space.dot(ones, residual);
        surplus != 0 && search(std::copysign(1e4 * state.size_of_solution, surplus) * ones))
    {
      x = start;
      assemble();
    }
  }

  /// The matrix has the mean slope of the sources, so that its preconditioner suits the Jacobian.
  void renew_shift()
  {
    double shift = system.point_terms ? system.point_terms->find_slopes() : 0;
    if (state.step_weight == 0 && problem.source_of_solution.uses_solution())
      shift = std::max(shift, 1e-9 * system.discretization.matrix().largest_entry() *
                                  static_cast<double>(space.n_unknowns()) / system.point_terms->volume);
    if (shift <= 4 * state.shift && state.shift <= 4 * shift)
      return;
    state.shift = shift;
    assemble();
  }

  void count(const std::vector<double> &history, const double scale)
  {
    for (auto entry = history.begin() + 1; entry != history.end(); ++entry)
      result.residual_history.push_back(scale * *entry);
  }

  double variation_of(const Vector &y) const
  {
    const SystemScales scales = system.discretization.scales();
    Vector centred = space.constant(-space.dot(space.constant(1), y) / std::max<double>(space.n_unknowns(), 1));
    add_scaled(centred, 1, y);
    return std::max(space.largest(centred), scales.highest_fixed - scales.lowest_fixed);
  }

  /// Returns whether that is the end. If not, the residual is one in which nothing has cancelled.
  bool check()
  {
    // Mostly it has nothing left to do, and then any preconditioner will do.
    system.solver(uniform ? std::optional(30.0) : std::nullopt);
    uniform = nullptr;
    drift.clear();
    Vector y = x;
    SolveResult linear = system.solve(y, tolerance);
    count(linear.residual_history, 1);
    linear.residual_history = std::move(result.residual_history);
    linear.nonlinear_iterations = result.nonlinear_iterations;
    result = std::move(linear);

    scale_and_add(correction = x, -1, y);
    const double move = space.largest(correction) - 1e-11 * state.size_of_solution;
    if (!result.converged || move <= 0 || move <= 100 * tolerance * variation_of(y))
    {
      x = std::move(y);
      return true;
    }
    system.discretization.matrix().apply(correction, residual);
    return false;
  }

  /// Newton's for all but omega, which is only held fixed unless it has Kirchhoff's form. Returns whether there is
  /// one.
  bool find_correction()
  {
    const bool has_slopes = problem.has_point_terms() || problem.boundary.films_use_solution();
    if (is_checking && !has_slopes)
      return true;
    // Where omega changes much from node to node, that form says too little about the discrete equations.
    uniform = result.nonlinear_iterations < 15 ? uniform : nullptr;
    Solver *solver = system.solver(uniform ? std::optional(HUGE_VAL) : std::nullopt);
    if (solver == nullptr)
    {
      result = failure(indefinite_level);
      return false;
    }
    // More digits than the iteration gains in a step would be wasted, unless it is slow and needs good directions.
    const double reduction =
        std::max(problem.coefficients.use_solution() && result.nonlinear_iterations < 10 ? 0.03 : 0.003,
                 is_checking ? 0 : 0.3 * tolerance / share);
    IterationResult made =
        has_slopes ? solver->iterate(Jacobian(system, is_cautious), residual, reduction)
                   : solver->iterate(uniform ? *uniform : system.discretization.matrix(), residual, reduction);
    count(made.residual_history, share);
    if (!made.converged && !made.was_stopped && problem.source_of_solution.uses_solution() && !is_cautious)
    {
      is_cautious = true;
      return find_correction();
    }
    if (!made.converged)
    {
      result = failure(made.was_stopped
                           ? "the observer has stopped it"
                           : "the solve for a correction broke down, or Solver/Maximum iterations ran out");
      return false;
    }
    correction = std::move(made.solution);
    drift = uniform ? system.discretization.matrix().diagonal() : Vector();
    for (std::size_t i = 0; i < drift.size(); ++i)
    {
      drift[i] = uniform_diagonal[i] > 0 ? drift[i] / uniform_diagonal[i] : 1;
      correction[i] /= drift[i];
    }
    return true;
  }

  void take_step()
  {
    // An iteration that gains a digit in each step needs no help.
    const bool is_helped = is_slow && (problem.coefficients.use_solution() || is_cautious);
    Vector step = is_helped ? anderson.step(x, correction) : Vector();
    if (!is_helped)
      step.swap(correction);
    else if (!is_checking && !(residual_along(step) > 0))
    {
      anderson.forget();
      step.swap(correction);
    }
    latest_move = space.largest(step);
    if (is_checking)
    {
      add_scaled(x, 1, step);
      assemble();
    }
    else
      search(step);
  }

  double residual_along(const Vector &step) const
  {
    if (!uniform)
      return space.dot(step, residual);
    Vector of_potential(step.size());
    multiply_entries(of_potential, drift, step);
    return space.dot(of_potential, residual);
  }

  /// Goes along a step for as long as the residual has a part in its direction, or to its end. Where the problem
  /// has an energy, that is to the least one. Returns whether it took all of it.
  bool search(const Vector &step)
  {
    const Vector start = x;
    const double at_start = residual_along(step);
    double low = 0, high = 1, length = 1;
    for (unsigned n = 0; n < 60 && high - low > 1e-3 * high; ++n)
    {
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] = start[i] + length * step[i];
      assemble();
      const double part = residual_along(step) / at_start;
      if (part >= -0.5 && (part <= 0.5 || n == 0))
        return n == 0;
      (part > 0 ? low : high) = length;
      length = low > 0 ? (low + high) / 2 : high * (part < 0 ? std::max(1 / (1 - part), 0.1) : 0.1);
    }
    return false;
  }

  ChangingSystem &system;
  const Problem &problem;
  ProblemState &state;
  const Space &space;
  const NodalLoad *past;
  Vector &x;
  double tolerance;
  Anderson anderson;
  Vector residual, correction;
  /// In Kirchhoff's form the Jacobian is A_0 diag(k(u) / k(u_0)), with the matrix at any single u_0. These are
  /// that matrix or null, its diagonal, and the ratio of the present diagonal to that, which stands in for the
  /// second factor.
  std::shared_ptr<const Matrix> uniform;
  Vector uniform_diagonal, drift;
  bool is_slow = false;
  /// The norm of the residual over that of b.
  double share = 0, latest_move = HUGE_VAL;
  /// The residual has become too small to tell, and checked solves give the corrections.
  bool is_checking = false;
  /// The true Jacobian was indefinite.
  bool is_cautious = false;
  SolveResult result;
};
} // namespace

SolveResult solve_nonlinear(ChangingSystem &system, const NodalLoad *past, Vector &x, const double tolerance,
                            const unsigned most_iterations)
{
  return NonlinearSolve(system, past, x, tolerance).run(most_iterations);
}

SolveResult solve_stationary(ChangingSystem &system, Vector &x, const double tolerance, const bool has_start)
{
  const Problem &problem = system.problem;
  problem.state->step_weight = 0;
  problem.state->move_to(0);
  if (!has_start)
    x = system.space().constant(problem.is_nonlinear() ? problem.typical_solution() : 0);
  if (!problem.is_nonlinear())
    system.assemble(x);
  SolveResult result =
      problem.is_nonlinear() ? solve_nonlinear(system, nullptr, x, tolerance) : system.solve(x, tolerance);
  if (result.converged)
    system.accept();
  return result;
}
} // namespace strata
