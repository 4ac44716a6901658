#include "multilevel/packed_preconditioner.h"

#include "base/ranges.h"
#include "multilevel/fused_steps.h"

namespace strata
{
template <typename Number>
PackedPreconditioner<Number>::PackedPreconditioner(const std::vector<LevelPlan> &plans,
                                                   std::shared_ptr<const Operator> on_coarsest)
    : communicator(plans.front().level->space().communicator()),
      coarse_operator(std::move(on_coarsest)),
      packed(plans,
             [this](const std::size_t l, const Placement &placement)
             {
               if (l == 0 && coarse_operator)
                 coarsest = placement;
             })
{
  for (const LevelPlan &plan : plans)
    n_occupied += plan.level->space().n_unknowns() > 0 ? 1 : 0;
  const Vector given = std::move(packed.callers.scales);
  scale_unit = unit_for<Number>(communicator.max(local_largest(given)));
  scales.resize(given.size());
  std::transform(given.begin(), given.end(), scales.begin(),
                 [inverse = 1 / scale_unit](const double scale) { return static_cast<Number>(inverse * scale); });
  are_scales_in_range = all_of(scales, [](const Number scale) { return scale > 1e-8; });
}

template <typename Number>
void PackedPreconditioner<Number>::apply(const Vector &residual, Vector &result) const
{
  check_length(residual, scales.size());
  check_length(result, scales.size());
  apply_inside(*this, communicator, residual, result);
}

template <typename Number>
std::unique_ptr<CgSteps> PackedPreconditioner<Number>::fused_cg_steps(const Matrix &matrix) const
{
  if (matrix.space().local_size() != scales.size())
    return nullptr;
  return std::make_unique<FusedSteps<PackedPreconditioner>>(*this, matrix);
}

template <typename Number>
bool PackedPreconditioner<Number>::is_precise_enough() const
{
  packed.clear_coarse_residuals();
  for (const unsigned place : packed.callers.places)
    packed.b[place] = 1;
  run_quickly(*this);
  return !communicator.any(!are_scales_in_range ||
                           !all_of(packed.x, [](const Number value) { return std::abs(value) < 1e9; }));
}

template <typename Number>
void PackedPreconditioner<Number>::solve_coarsest() const
{
  Vector residual(coarsest.scales.size());
  Vector correction(residual.size());
  for (std::size_t i = 0; i < residual.size(); ++i)
    residual[i] = packed.b[coarsest.places[i]] / coarsest.scales[i];
  coarse_operator->apply(residual, correction);
  check_length(correction, residual.size());
  for (std::size_t i = 0; i < residual.size(); ++i)
    packed.x[coarsest.places[i]] = static_cast<Number>(correction[i] / coarsest.scales[i]);
}

template class PackedPreconditioner<float>;
template class PackedPreconditioner<double>;
} // namespace strata
