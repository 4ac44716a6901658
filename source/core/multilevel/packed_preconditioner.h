#pragma once

#include "multilevel/packed_levels.h"

namespace strata
{
/// What the sweep and the cycle on packed levels have in common: the way in and out, the coarse solve, and the
/// steps of CG that are merged with those.
template <typename Number>
class PackedPreconditioner : public Preconditioner
{
public:
  void apply(const Vector &residual, Vector &result) const override;

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override;

  unsigned n_levels() const override { return n_occupied; }

  /// Rounding inside B leaves an error whose share of the energy is about eps^2 kappa. One application to a smooth
  /// residual shows kappa roughly, and so whether this precision will do. Collective.
  bool is_precise_enough() const;

  // As fused_steps.h describes.
  using Scalar = Number;

  auto entrance() const
  {
    packed.clear_coarse_residuals();
    return [b = packed.b.data(), places = packed.callers.places.data(), factors = scales.data()](
               const std::size_t i, const Number value) { b[places[i]] = factors[i] * value; };
  }

  /// x from b, which it may change.
  virtual void run() const = 0;

  auto exit() const
  {
    return [x = packed.x.data(), places = packed.callers.places.data(),
            factors = scales.data()](const std::size_t i) { return factors[i] * x[places[i]]; };
  }

  double result_scale() const { return scale_unit * scale_unit; }

protected:
  /// The operator takes the place of the coarsest level's own work, and may be null.
  PackedPreconditioner(const std::vector<LevelPlan> &plans, std::shared_ptr<const Operator> on_coarsest);

  bool solves_coarsest() const { return coarse_operator != nullptr; }

  void solve_coarsest() const;

private:
  Communicator communicator;
  unsigned n_occupied = 0;
  std::shared_ptr<const Operator> coarse_operator;
  Placement coarsest;

protected:
  mutable PackedLevels<Number> packed;

private:
  /// Those of the caller's space, divided by the unit.
  Buffer<Number> scales;
  double scale_unit = 1;
  bool are_scales_in_range = true;
};

/// In single precision if that is allowed, pays and is enough.
template <template <typename> class Method, typename... Arguments>
std::unique_ptr<Preconditioner> make_packed(const PrecisionPolicy &policy, const std::vector<LevelPlan> &plans,
                                            const Arguments &...arguments)
{
  std::uint64_t n_unknowns = 0;
  for (const LevelPlan &plan : plans)
    n_unknowns += plan.level->space().n_unknowns();
  if (policy.allows_single({n_unknowns}))
    if (auto single = std::make_unique<Method<float>>(plans, arguments...); single->is_precise_enough())
      return single;
  return std::make_unique<Method<double>>(plans, arguments...);
}
} // namespace strata
