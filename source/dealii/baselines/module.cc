#include "dealii/baselines/module.h"

namespace strata
{
const DealIIModule *strata_deal_ii()
{
  const auto discretize = [](const DiscretizationInput &input, const unsigned degree, const bool is_adaptive)
  { return std::make_unique<AssembledDiscretization>(input, degree, is_adaptive); };
  const auto as_assembled = [](const LinearSystem &system)
  { return dynamic_cast<const AssembledDiscretization *>(&system); };
  static const DealIIModule module{discretize, as_assembled, make_gmg, make_amg, with_ml, make_hypre, has_hypre()};
  return &module;
}
} // namespace strata
