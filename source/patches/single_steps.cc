#include "patches/single_steps.h"

#include "multilevel/fused_steps.h"

#include <limits>

namespace strata
{
namespace
{
double env(const char *n, double d)
{
  return getenv(n) ? atof(getenv(n)) : d;
}

class SingleSteps final : public CgSteps
{
public:
  SingleSteps(const SingleSystem &system, std::function<std::unique_ptr<CgSteps>()> in_double)
      : system(system), in_double(std::move(in_double))
  {
  }

  void aim_at(const Vector &rhs, const double residual_norm) override
  {
    b = &rhs;
    target = residual_norm;
  }

  /// A residual from b has no more digits than this.
  double lowest_tolerance() const override
  {
    return std::numeric_limits<double>::epsilon() * system.condition_number;
  }

  std::unique_ptr<CgSteps> more_precise() const override { return in_double(); }

  void start(Vector solution, Vector residual) override
  {
    if (!steps)
    {
      steps = system.preconditioner.make_steps(system.matrix);
      steps->x = steps->space.zeros();
      steps->r = steps->space.zeros();
    }
    x = std::move(solution);
    room = std::move(residual);
    unit = unit_for<float>(system.exact.space().norm(room));
    [[maybe_unused]] const WithoutSubnormals guard;
    narrow(steps->space, 1 / unit, room, steps->r);
    peak = norm = unit * std::sqrt(steps->update_residual(0));
    drift = std::max(least_drift, env("D0", 0.5) * rounding * system.condition_number);
    of_direction = 1;
    n_unchecked = 0;
    has_failed = false;
  }

  /// A result that is no number tells CG to change to double precision.
  double precondition() override
  {
    [[maybe_unused]] const WithoutSubnormals guard;
    return has_failed ? NAN : unit * unit * system.preconditioner_unit * steps->precondition();
  }

  double update_direction(const double beta) override
  {
    [[maybe_unused]] const WithoutSubnormals guard;
    const double direction_unit = unit * system.preconditioner_unit;
    return direction_unit * (direction_unit * system.matrix_unit) *
           steps->update_direction(beta * std::exchange(of_direction, 1));
  }

  double update_residual(const double alpha) override
  {
    if (is_renewal_due())
      renew();
    [[maybe_unused]] const WithoutSubnormals guard;
    norm =
        unit *
        std::sqrt(steps->update_residual(alpha * system.matrix_unit * system.preconditioner_unit * of_direction));
    if (getenv("TR"))
      printf("  %.2e\n", norm / target);
    peak = std::max(peak, norm);
    ++n_unchecked;
    has_failed = has_failed || !std::isfinite(norm);
    // A residual that has failed must not end the iteration.
    return std::pow(has_failed ? std::max(2 * target, peak) : norm, 2);
  }

  const Vector *iterate() const override
  {
    collect();
    return &x;
  }

  Vector finish() override
  {
    collect();
    return std::move(x);
  }

  std::optional<Vector> release_residual() override { return std::move(room); }

private:
  static constexpr double rounding = std::numeric_limits<float>::epsilon() / 2;
  static constexpr double least_drift = 2 * rounding;

  /// Brings x up to date.
  void collect() const
  {
    if (!std::isfinite(norm) || (n_unchecked == 0 || is_collected()))
      return;
    steps->catch_up();
    pour(steps->space, unit / system.matrix_unit, steps->x, x);
    collected_at = norm;
  }

  bool is_collected() const { return collected_at == norm; }

  bool is_renewal_due() const
  {
    const double gap = drift * peak;
    return (norm < std::min(env("KK", 30) * gap, 0.1 * peak) && gap > env("T", 0.3) * target) ||
           n_unchecked >= 100;
  }

  /// r = b - Ax. Its distance from the old one shows how fast they drift apart.
  void renew()
  {
    pour(steps->space, unit / system.matrix_unit, steps->x, x);
    system.exact.apply(x, room);
    const double new_unit = unit_for<float>(norm);
    of_direction = unit / new_unit;
    unit = new_unit;
    steps->space.clear_dirichlet(steps->r);
    const double gap = unit * std::sqrt(system.exact.space().communicator().sum(
                                  renew_residual(steps->space, 1 / unit, *b, room, of_direction, steps->r)));
    if (getenv("TR"))
      printf("renew gap/r %.2e gap/peak %.2e drift %.2e kappa %.2e\n", gap / norm, gap / peak, drift,
             system.condition_number);
    has_failed = !(gap < env("FAIL", 3) * norm);
    drift = std::max(least_drift, std::min(gap / peak, env("D1", 1e-6)));
    peak = norm;
    n_unchecked = 0;
  }

  SingleSystem system;
  std::function<std::unique_ptr<CgSteps>()> in_double;
  std::unique_ptr<BatchedSteps<float>> steps;
  const Vector *b = nullptr;
  double target = 0;
  mutable Vector x;
  Vector room;
  /// What r is divided by. If that has just changed, p and q need a factor.
  double unit = 1, of_direction = 1;
  /// Of r: now, and at most since it was renewed. Its error is expected to be the drift times the peak.
  double norm = 0, peak = 0, drift = 0;
  mutable double collected_at = -1;
  unsigned n_unchecked = 0;
  bool has_failed = false;
};
} // namespace

std::unique_ptr<CgSteps> make_single_steps(const SingleSystem &system,
                                           std::function<std::unique_ptr<CgSteps>()> in_double)
{
  return std::make_unique<SingleSteps>(system, std::move(in_double));
}
} // namespace strata
