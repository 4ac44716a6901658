#include "algebra/error_estimate.h"

#include <strata/algebra/iteration.h>

#include <cmath>
#include <limits>

namespace strata
{
namespace
{
/// The steps of CG as the textbook has them, for any matrix and preconditioner.
class PlainCgSteps final : public CgSteps
{
public:
  PlainCgSteps(const Matrix &matrix, const Operator &preconditioner)
      : matrix(matrix),
        preconditioner(preconditioner),
        space(matrix.space()),
        p(space.zeros()),
        work(space.zeros())
  {
  }

  void start(Vector solution, Vector residual) override
  {
    x = std::move(solution);
    r = std::move(residual);
  }

  double precondition() override
  {
    preconditioner.apply(r, work);
    return space.dot(r, work);
  }

  double update_direction(const double beta) override
  {
    scale_and_add(p, beta, work);
    matrix.apply(p, work);
    return space.dot(p, work);
  }

  double update_residual(const double alpha) override
  {
    add_scaled(x, alpha, p);
    add_scaled(r, -alpha, work);
    return space.dot(r, r);
  }

  std::optional<double> direction_norm() const override { return space.norm(p); }

  const Vector *iterate() const override { return &x; }

  Vector finish() override { return std::move(x); }

  std::optional<Vector> release_residual() override { return std::move(r); }

private:
  const Matrix &matrix;
  const Operator &preconditioner;
  const Space &space;
  Vector x, r, p;
  /// Br and Ap in turn.
  Vector work;
};

/// A small multiple of eps | |A| |x| |. Rounding x alone leaves a residual of about a tenth of this.
double rounding_floor(const Matrix &matrix, const Vector &x)
{
  constexpr double multiple = 2;
  Vector scale = matrix.space().zeros();
  matrix.apply_absolute(absolute(x), scale);
  return multiple * std::numeric_limits<double>::epsilon() * matrix.space().norm(scale);
}

/// From the norm of the true residual.
void give_verdict(const Matrix &matrix, const double norm, const double rhs_norm, const double tolerance,
                  IterationResult &result)
{
  result.residual = norm == 0 ? 0 : norm / rhs_norm;
  result.at_rounding_floor = result.residual > tolerance && std::isfinite(result.residual) &&
                             norm <= rounding_floor(matrix, result.solution);
  result.converged = result.residual <= tolerance || result.at_rounding_floor;
}

/// Keeps the history of an iteration, and judges its result by the true residual.
class Monitor
{
public:
  Monitor(const Matrix &matrix, const Vector &rhs, const double rhs_norm, const double unit,
          const IterationControl &control)
      : matrix(matrix), rhs(rhs), control(control), rhs_norm(rhs_norm), unit(unit), target(control.tolerance)
  {
  }

  /// Sets the first iterate, and its residual.
  void begin(Vector &residual)
  {
    const bool has_start = (control.start != nullptr || control.spare_start != nullptr) && rhs_norm > 0;
    if (has_start)
    {
      result.solution = control.start != nullptr ? Vector(*control.start) : std::move(*control.spare_start);
      if (unit != 1)
        result.solution = (1 / unit) * std::move(result.solution);
      result.residual = find_true_residual(residual) / rhs_norm;
    }
    if (!has_start || !(result.residual < 1e4))
    {
      result.solution.assign(rhs.size(), 0);
      residual = rhs;
      result.residual = rhs_norm == 0 ? 0 : 1;
    }
    result.converged = result.residual <= control.tolerance;
    result.residual_history = {result.residual};
  }

  bool may_go_on() const
  {
    return !result.converged && !result.was_stopped && std::isfinite(result.residual) &&
           result.iterations() < (target < control.tolerance ? 2 : 1) * std::uint64_t{control.maximum_iterations};
  }

  /// Records an iteration. Returns whether its residual is still above the tolerance.
  bool record(const double residual_norm)
  {
    const double relative = residual_norm / rhs_norm;
    result.residual_history.push_back(relative);
    result.was_stopped = !control.observer.goes_on(result.iterations(), relative);
    return relative > target;
  }

  void show(const CgSteps &steps) const
  {
    if (control.observer.sees_iterate)
      control.observer.sees_iterate(unit * steps.newest_iterate());
  }

  /// Whether the iterate, which has reached what it was asked for, is asked for more.
  bool wants_more(const Vector *x)
  {
    if (control.tolerance_for && x != nullptr)
      target = std::min(target, unit == 1 ? control.tolerance_for(*x) : control.tolerance_for(unit * *x));
    return result.residual_history.back() > target;
  }

  /// Returns its norm.
  double find_true_residual(Vector &residual) const
  {
    return matrix.find_residual(rhs, result.solution, residual);
  }

  void record_step(const CgSteps &steps, const double alpha, const double rho)
  {
    result.single_iterations += steps.lowest_tolerance() > 0 ? 1 : 0;
    if (control.error_share == 0)
      return;
    // Without its length no step counts as small.
    estimate.add_step(alpha, rho, alpha * steps.direction_norm().value_or(1 / alpha));
    result.energy_gained = unit * unit * estimate.gained;
  }

  bool is_error_small(const double rho)
  {
    return result.meets_error_share = estimate.is_within(control.error_share, rho);
  }

  void judge(const double residual_norm)
  {
    if (!result.meets_error_share)
      return give_verdict(matrix, residual_norm, rhs_norm, control.tolerance, result);
    result.residual = residual_norm / rhs_norm;
    result.converged = std::isfinite(result.residual);
  }

  /// Changes to steps that can reach the tolerance, and tells them of the system.
  void brief(std::unique_ptr<CgSteps> &steps) const
  {
    const double expected = std::max(control.tolerance, 0.1 * std::sqrt(control.error_share) * result.residual);
    if (expected < steps->lowest_tolerance())
      steps = steps->more_precise();
    steps->aim_at(rhs, expected * rhs_norm);
  }

  IterationResult result;

private:
  const Matrix &matrix;
  const Vector &rhs;
  const IterationControl &control;
  double rhs_norm;
  /// What the caller's right-hand side was divided by.
  double unit;
  double target;
  ErrorEstimate estimate;
};

/// Iterates until the updated residual meets the tolerance. Returns false if it breaks down, which means that the
/// matrix or the preconditioner is not positive definite in floating point.
bool run_cg(CgSteps &steps, Monitor &monitor)
{
  for (double previous_rho = std::numeric_limits<double>::infinity(); monitor.may_go_on();)
  {
    const double rho = steps.precondition();
    if (monitor.is_error_small(rho))
      break;
    const double curvature = steps.update_direction(rho / previous_rho);
    const double alpha = rho / curvature;
    monitor.result.is_indefinite = rho > 0 && curvature <= 0;
    if (!(rho > 0 && alpha > 0 && std::isfinite(alpha)))
      return false;
    monitor.record_step(steps, alpha, rho);
    const double residual_norm = std::sqrt(steps.update_residual(alpha));
    monitor.show(steps);
    if (!monitor.record(residual_norm) && !monitor.wants_more(steps.iterate()))
      break;
    previous_rho = rho;
  }
  return true;
}

/// Runs an iteration. Far from 1, the right-hand side is first scaled by a power of two, which changes no digit
/// but keeps the inner products in range. A solution that loses its digits on the way back has not converged.
template <typename Iteration>
IterationResult in_range(const Space &space, const Vector &rhs, const IterationControl &control,
                         const Iteration &iterate)
{
  const double norm = control.rhs_norm ? *control.rhs_norm : space.norm(rhs);
  if (!std::isnormal(norm) || (norm > 1e-30 && norm < 1e30))
    return iterate(rhs, norm, 1);
  const double unit = std::ldexp(1.0, std::ilogb(norm));
  IterationResult result = iterate((1 / unit) * rhs, norm / unit, unit);
  if (const double size = space.largest(result.solution); size > 0 && !std::isnormal(1e-8 * (unit * size)))
  {
    result.converged = result.at_rounding_floor = false;
    result.residual = 1;
  }
  result.solution = unit * std::move(result.solution);
  return result;
}

IterationResult restarted_cg(const Matrix &matrix, const Preconditioner &preconditioner,
                             std::unique_ptr<CgSteps> &steps, Vector &residual, Monitor monitor)
{
  IterationResult &result = monitor.result;
  monitor.begin(residual);

  // The updated residual drifts from the true one. If that leaves the true one too large, start again from it.
  while (monitor.may_go_on())
  {
    if (!steps)
      steps = preconditioner.fused_cg_steps(matrix);
    if (!steps)
      steps = std::make_unique<PlainCgSteps>(matrix, preconditioner);
    monitor.brief(steps);
    steps->start(std::move(result.solution), std::move(residual));
    const bool is_sound = run_cg(*steps, monitor);
    result.solution = steps->finish();
    std::optional<Vector> room = steps->release_residual();
    const bool can_start_again = room.has_value();
    residual = std::move(room).value_or(Vector());

    const double residual_at_start = result.residual;
    monitor.judge(monitor.find_true_residual(residual));
    const bool has_failed =
        !is_sound || !(result.residual < residual_at_start || result.converged || result.was_stopped);
    if (has_failed || !can_start_again)
      steps = has_failed ? steps->more_precise() : nullptr;
    if (has_failed && !steps)
      break;
    result.is_indefinite = false;
  }
  return std::move(result);
}

IterationResult run_richardson(const Matrix &matrix, const Operator &preconditioner, const double step,
                               Monitor monitor)
{
  // The residual here is always the true one, and stalls at the rounding floor. Looking for that costs a product.
  constexpr unsigned floor_interval = 20;

  IterationResult &result = monitor.result;
  Vector correction = matrix.space().zeros();
  Vector residual;
  for (monitor.begin(residual); monitor.may_go_on();)
  {
    preconditioner.apply(residual, correction);
    add_scaled(result.solution, step, correction);
    const double norm = monitor.find_true_residual(residual);
    const bool is_above_tolerance = monitor.record(norm);
    if (!is_above_tolerance || !monitor.may_go_on() || result.iterations() % floor_interval == 0)
      monitor.judge(norm);
    if (!std::isfinite(result.residual))
      break;
  }
  return std::move(result);
}
} // namespace

void compute_residual(const Operator &matrix, const Vector &rhs, const Vector &x, Vector &residual)
{
  residual.resize(rhs.size());
  matrix.apply(x, residual);
  scale_and_add(residual, -1, rhs);
}

double Matrix::find_residual(const Vector &rhs, const Vector &x, Vector &residual) const
{
  compute_residual(*this, rhs, x, residual);
  return space().norm(residual);
}

void judge_residual(const Matrix &matrix, const Vector &rhs, const double tolerance, IterationResult &result)
{
  Vector residual;
  const double norm = matrix.find_residual(rhs, result.solution, residual);
  give_verdict(matrix, norm, matrix.space().norm(rhs), tolerance, result);
}

IterationResult conjugate_gradients(const Matrix &matrix, const Preconditioner &preconditioner, const Vector &rhs,
                                    const IterationControl &control)
{
  return ConjugateGradients(matrix, preconditioner).solve(rhs, control);
}

IterationResult ConjugateGradients::solve(const Vector &rhs, const IterationControl &control)
{
  return in_range(matrix.space(), rhs, control,
                  [&](const Vector &b, const double norm, const double unit) {
                    return restarted_cg(matrix, preconditioner, steps, residual, {matrix, b, norm, unit, control});
                  });
}

IterationResult richardson(const Matrix &matrix, const Operator &preconditioner, const Vector &rhs,
                           const double step, const IterationControl &control)
{
  return in_range(matrix.space(), rhs, control,
                  [&](const Vector &b, const double norm, const double unit) {
                    return run_richardson(matrix, preconditioner, step, {matrix, b, norm, unit, control});
                  });
}

double observed_contraction(const std::vector<double> &residual_history)
{
  const std::size_t last = residual_history.size() - 1;
  const std::size_t middle = last / 2;
  return std::pow(residual_history[last] / residual_history[middle], 1.0 / static_cast<double>(last - middle));
}
} // namespace strata
