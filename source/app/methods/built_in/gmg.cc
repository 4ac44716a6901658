// The competitor from deal.II. baselines/gmg.cc drives it.

#include <strata/methods/method.h>
#include <strata/settings/setting_values.h>

#include "dealii/baselines/module.h"

namespace strata
{
Methods gmg_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    const auto &settings = input.parameters.of_method<MultigridSettings>();
    if (input.parameters.adaptivity.cycles > 0)
      return strata_deal_ii()->make_gmg_on_levels(*input.discretization().make_hierarchy(), input.coarse_solver(),
                                                  settings);
    return strata_deal_ii()->make_gmg(input.assembled(), input.coarse_solver(), settings);
  };
  PreconditionerKind kind{"gmg", "deal.II's geometric multigrid.", make, Needs::triangulation};
  kind.memory = {6, 0};
  kind.adaptive_needs = Needs::mesh_levels | Needs::local_levels;
  kind.parameters = {
      {"GMG/Level operators", "auto",
       "For `gmg`: `matrix-free`, or Galerkin `matrices`. `auto` is the faster one: matrix-free if deal.II was "
       "built with SIMD. Lines, simplices, adaptive meshes, degrees above 1, Robin conditions, tensors and "
       "axisymmetric problems "
       "always have matrices.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<MultigridSettings>().operators =
             read_choice<LevelOperators>(s, {{"auto", LevelOperators::fastest},
                                             {"matrix-free", LevelOperators::matrix_free},
                                             {"matrices", LevelOperators::matrices}});
       }},
      {"GMG/Smoothing degree", "auto",
       "The degree of the Chebyshev smoother of `gmg`. `auto` is 1 matrix-free or on regular cubes, and else 2.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<MultigridSettings>().smoothing_degree =
             to_lower(s.value) == "auto" ? std::nullopt : std::optional(read_integer(s, 1, 100));
       }},
  };
  return {kind};
}
} // namespace strata
