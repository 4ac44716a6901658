#include "patches/batched_steps.h"

#include "multilevel/fused_steps.h"

#include <limits>

namespace strata
{
namespace
{
/// About x'x, from every seventh stretch of x. A stretch has a few rows of nodes, and a short vector is taken
/// whole.
double sampled_square(const Values<float> &x)
{
  constexpr std::size_t length = 1024, fewest_stretches = 100;
  const std::size_t spacing = x.size() > 7 * fewest_stretches * length ? 7 : 1;
  double sum = 0;
  for (std::size_t first = 0; first < x.size(); first += spacing * length)
  {
    std::array<float, 4> sums{};
    for (std::size_t i = first, end = std::min(first + length, x.size()); i < end; i += sums.size())
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += x[i + k] * x[i + k];
    sum += (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  return static_cast<double>(spacing) * sum;
}

/// A stage lasts from one renewal of r to the next.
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
    // That is about midway between where r starts and where it ends.
    unit = unit_for<float>(1e4 * target);
  }

  /// A residual from b has no more digits than this.
  double lowest_tolerance() const override
  {
    return std::numeric_limits<double>::epsilon() * system.condition_number;
  }

  std::unique_ptr<CgSteps> more_precise() const override { return in_double(); }

  void start(Vector solution, Vector residual) override
  {
    // An observer may have broken off the last solve.
    if (!steps || !std::exchange(is_collected, true))
    {
      steps = system.preconditioner.make_steps(system.matrix);
      steps->x = steps->space.zeros();
      steps->r = steps->space.zeros();
    }
    x = std::move(solution);
    room = std::move(residual);
    [[maybe_unused]] const WithoutSubnormals guard;
    narrow(steps->space, 1 / unit, room, steps->r);
    norm = unit * std::sqrt(steps->update_residual(0));
    begin_stage();
    has_failed = drops_direction = false;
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
           steps->update_direction(std::exchange(drops_direction, false) ? 0 : beta);
  }

  double update_residual(const double alpha) override
  {
    // Just now x has all its steps, and belongs to r.
    const double change = is_renewal_due() ? renew() : 0;
    [[maybe_unused]] const WithoutSubnormals guard;
    norm = unit * std::sqrt(steps->update_residual(alpha * system.matrix_unit * system.preconditioner_unit));
    // If much of r is what the renewal has brought, the old direction says nothing of it.
    drops_direction = change > 0.5 * norm;
    ++n_in_stage;
    is_collected = false;
    has_failed = has_failed || !std::isfinite(norm);
    // A residual that has failed must not end the iteration.
    return std::pow(has_failed ? std::max(2 * target, norm_at_estimate) : norm, 2);
  }

  std::optional<double> direction_norm() const override
  {
    return unit * system.preconditioner_unit * steps->direction_norm();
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
  /// Brings x up to date, unless that would spoil it.
  void collect() const
  {
    if (!std::isfinite(norm) || std::exchange(is_collected, true))
      return;
    steps->catch_up();
    add_stage_to_solution();
  }

  /// The patches round their copies of a shared node differently. A is applied patch by patch, so no residual
  /// would show the jumps, and no later step would remove them. Hence the copy that counts replaces the others.
  void add_stage_to_solution() const
  {
    const BatchedSpace<float> &space = steps->space;
    for (std::size_t b = 0; b < space.n_batches; ++b)
      space.passes.keep(space.n, space.batching.owned(b), space.batch(steps->x, b));
    space.sum_copies(steps->x);
    pour(space, unit / system.matrix_unit, steps->x, x);
  }

  void begin_stage()
  {
    first_norm = norm_at_estimate = norm;
    drift = 0;
    n_in_stage = 0;
  }

  bool is_renewal_due()
  {
    // r drifts from b - Ax by about the rounding of the terms of Ax. Most of x is there after a few steps, so its
    // size is needed only now and then.
    constexpr unsigned shortest_stage = 3, longest_stage = 100;
    if (norm < 0.1 * norm_at_estimate || n_in_stage == 1 || n_in_stage == shortest_stage)
    {
      const double square = system.exact.space().communicator().sum(sampled_square(steps->x));
      drift = std::max(drift, std::numeric_limits<float>::epsilon() * unit * std::sqrt(square));
      norm_at_estimate = norm / 30;
    }
    // The drift is noise, which CG has to remove too. The earlier it shows, the less that costs. But a stage that
    // starts near enough to the target can be the last.
    const double early = 300 * drift, late = 20 * drift, last_stage = 3e5 * target;
    const bool has_gained = n_in_stage >= shortest_stage || norm < 0.1 * first_norm;
    const double due = !has_gained                                      ? late
                       : system.saves_last_renewal && late < last_stage ? std::min(early, last_stage)
                                                                        : early;
    return (norm < due && drift > 0.3 * target) || n_in_stage >= longest_stage;
  }

  /// Returns by how much r has changed.
  double renew()
  {
    add_stage_to_solution();
    system.exact.apply(x, room);
    steps->space.clear_dirichlet(steps->r);
    const double change = unit * std::sqrt(system.exact.space().communicator().sum(
                                     renew_residual(steps->space, 1 / unit, *b, room, steps->r)));
    has_failed = !(change < 3 * norm);
    begin_stage();
    return change;
  }

  SingleSystem system;
  std::function<std::unique_ptr<CgSteps>()> in_double;
  std::unique_ptr<BatchedSteps<float>> steps;
  const Vector *b = nullptr;
  double target = 0;
  mutable Vector x;
  Vector room;
  /// What r is divided by.
  double unit = 1;
  /// Of r, and an estimate of its error.
  double norm = 0, drift = 0, first_norm = 0, norm_at_estimate = 0;
  unsigned n_in_stage = 0;
  mutable bool is_collected = true;
  bool has_failed = false, drops_direction = false;
};
} // namespace

std::unique_ptr<CgSteps> make_single_steps(const SingleSystem &system,
                                           std::function<std::unique_ptr<CgSteps>()> in_double)
{
  return std::make_unique<SingleSteps>(system, std::move(in_double));
}
} // namespace strata
