// The multiplicative counterpart of the additive methods.

#include <strata/methods/method.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/settings/setting_values.h>

#include "app/methods/method_table.h"

namespace strata
{
Methods v_cycle_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    const bool is_gauss_seidel = input.is_chosen && input.system.sparse_matrix();
    return make_smoothed_cycle(*input.make_hierarchy(), input.coarse_solver(),
                               {is_gauss_seidel ? Smoother::gauss_seidel : Smoother::chebyshev,
                                input.parameters.of_method<CycleOptions>().degree});
  };
  PreconditionerKind kind{"v-cycle", "a symmetric V-cycle on strata's own levels.", make};
  kind.memory = {3.5, 0};
  kind.parameters = {
      {"V-cycle/Smoothing degree", "2", "The degree of the Chebyshev smoother of `v-cycle` and `l1-cycle`.",
       [](const Setting &s, Parameters &p) { p.of_method<CycleOptions>().degree = read_integer(s, 1, 100); }},
  };
  const auto make_l1 = [](const PreconditionerInput &input)
  {
    return make_smoothed_cycle(*input.make_hierarchy(), input.coarse_solver(),
                               {Smoother::row_sums, input.parameters.of_method<CycleOptions>().degree});
  };
  PreconditionerKind l1{"l1-cycle", "`v-cycle` with absolute row sums for the diagonals, and nearly no set-up.",
                        make_l1};
  l1.memory = kind.memory;

  const auto make_hybrid = [](const PreconditionerInput &input) {
    return make_smoothed_cycle(*input.make_hierarchy(), input.coarse_solver(), {Smoother::row_sums, 1, true});
  };
  PreconditionerKind hybrid{
      "mds-cycle", "the diagonal on the finest level, added to a light `l1-cycle` on those below.", make_hybrid};
  hybrid.memory = {1.5, 0};
  kind.adaptive_needs = l1.adaptive_needs = hybrid.adaptive_needs = Needs::mesh_levels;
  return {kind, l1, hybrid};
}
} // namespace strata
