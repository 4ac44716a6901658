// The multiplicative counterpart of the additive methods.

#include <strata/methods/method.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/settings/setting_values.h>

namespace strata
{
Methods v_cycle_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    const bool is_gauss_seidel = input.is_chosen && input.system.sparse_matrix();
    return make_smoothed_cycle(
        *input.make_hierarchy(), input.coarse_solver(),
        {is_gauss_seidel ? Smoother::gauss_seidel : Smoother::chebyshev, input.parameters.v_cycle_degree});
  };
  PreconditionerKind kind{"v-cycle", "a symmetric V-cycle on strata's own levels.", make};
  kind.memory = {3.5, 0};
  kind.parameters = {
      {"V-cycle/Smoothing degree", "2", "The degree of the Chebyshev smoother of `v-cycle`.",
       [](const Setting &s, Parameters &p) { p.v_cycle_degree = read_integer(s, 1, 100); }},
  };
  return {kind};
}
} // namespace strata
