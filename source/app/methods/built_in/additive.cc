// The additive methods on the levels of a mesh. Their rules are in multilevel/level_rules.h, for the library too.

#include "app/methods/method_table.h"

#include <strata/methods/method.h>

namespace strata
{
Methods additive_methods()
{
  Methods methods;
  const auto add = [&](const char *name, const char *description, const LevelRule &rule, const MemoryNeeds &memory)
  { methods.emplace_back(additive_kind(name, description, rule)).memory = memory; };
  add("hb", "the hierarchical basis.", hb_scaling, {1, 0});
  add("bpx", "BPX with the weights h^(2-d).", bpx_scaling, {1, 0});
  add("bpx-jacobi", "BPX with the diagonals of the mass matrices.", bpx_jacobi_scaling, {1, 1});
  add("bpx-l2", "BPX with exact L2 projections.", bpx_l2_scaling, {6, 1});
  methods.push_back({"bpx-differences", "the sum of h^2 times the differences of successive L2 projections.",
                     [](const PreconditionerInput &input)
                     { return make_studied_sum(input, bpx_differences_rule); }});
  methods.back().memory = {6, 1};
  add("bpx-weighted", "BPX with lumped mass matrices, weighted with omega.", bpx_weighted_scaling, {1, 0});
  add("bpx-weighted-l2", "BPX with exact projections, weighted with omega.", bpx_weighted_l2_scaling, {6, 1});
  methods.push_back({"mds", "multilevel diagonal scaling, the one for daily use.",
                     [](const PreconditionerInput &input)
                     { return make_additive(*input.make_hierarchy(), mds_scaling, input.coarse_solver()); }});
  methods.back().adaptive_needs = Needs::mesh_levels;
  // On distorted cells the finest level has the smallest eigenvalue, while all levels add to the largest.
  const auto make_damped = [](const PreconditionerInput &input)
  {
    const std::unique_ptr<Hierarchy> hierarchy = input.make_hierarchy();
    const auto rule = [finest = hierarchy->all_levels().back().get()](const Level &level) -> LevelScaling
    { return (&level == finest ? 1 : 0.5) * std::move(mds_scaling(level).weights); };
    return make_additive(*hierarchy, rule, input.coarse_solver());
  };
  methods.push_back({"mds-damped", "`mds` with half the weight on the levels below the finest.", make_damped});
  methods.back().adaptive_needs = Needs::mesh_levels;
  return methods;
}
} // namespace strata
