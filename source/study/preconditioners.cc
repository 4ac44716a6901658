#include <strata/study/preconditioners.h>

#include <strata/multilevel/v_cycle.h>
#include <strata/study/aggregation_methods.h>
#include <strata/study/custom_rule.h>

#include <algorithm>
#include <map>

namespace strata
{
namespace
{
using Made = std::unique_ptr<Preconditioner>;

Made make_identity(const PreconditionerInput &input)
{
  return std::make_unique<DiagonalPreconditioner>(input.system.space().constant(1));
}

Made make_jacobi(const PreconditionerInput &input)
{
  return std::make_unique<DiagonalPreconditioner>(reciprocal(input.system.matrix().diagonal()));
}

Made make_custom(const PreconditionerInput &input)
{
  return make_additive(*input.discretization().make_hierarchy(),
                       custom_rule(input.parameters.solver.level_weight, input.problem->scope),
                       input.coarse_solver());
}

Made make_own_v_cycle(const PreconditionerInput &input)
{
  return make_v_cycle(*input.discretization().make_hierarchy(), input.coarse_solver(),
                      input.parameters.v_cycle_degree);
}

Made make_deal_ii_gmg(const PreconditionerInput &input)
{
  if (!input.parameters.is_plain())
    return make_gmg(*input.discretization().make_hierarchy(), input.coarse_solver(), input.parameters.multigrid);
  return make_gmg(input.assembled(), input.coarse_solver(), input.parameters.multigrid);
}

Made make_ml(const PreconditionerInput &input)
{
  AmgSettings settings = input.parameters.ml;
  settings.has_higher_order_elements = input.parameters.degree > 1;
  return make_amg(input.system.sparse_matrix(), input.is_singular, settings);
}

Made make_boomer_amg(const PreconditionerInput &input)
{
  return make_hypre(input.system.sparse_matrix(), input.is_singular, input.parameters.hypre);
}

std::vector<PreconditionerKind> built_in_kinds()
{
  constexpr bool reads_input = true;
  std::vector<PreconditionerKind> kinds{
      {"none", "no preconditioner.", make_identity, Needs::any_matrix},
      {"jacobi", "the inverse of the diagonal.", make_jacobi, Needs::any_matrix},
      additive_kind("hb", "the hierarchical basis.", hb_scaling),
      additive_kind("bpx", "BPX with the weights h^(2-d).", bpx_scaling),
      additive_kind("bpx-jacobi", "BPX with the diagonals of the mass matrices.", bpx_jacobi_scaling),
      additive_kind("bpx-l2", "BPX with exact L2 projections.", bpx_l2_scaling),
      additive_kind("bpx-weighted", "BPX with lumped mass matrices, weighted with omega.", bpx_weighted_scaling),
      additive_kind("bpx-weighted-l2", "BPX with exact projections, weighted with omega.",
                    bpx_weighted_l2_scaling),
      additive_kind("mds", "multilevel diagonal scaling, the one for daily use.", mds_scaling),
      {"custom", "the additive method with the diagonal `Level weight`.", make_custom, Needs::mesh_levels,
       reads_input},
      {"v-cycle", "a symmetric V-cycle on strata's own levels.", make_own_v_cycle},
      {"gmg", "deal.II's geometric multigrid.", make_deal_ii_gmg, Needs::triangulation},
      {"ml", "the algebraic multigrid of Trilinos ML.", make_ml, Needs::sparse_matrix},
      {"hypre", "hypre's BoomerAMG, through PETSc.", make_boomer_amg, Needs::sparse_matrix},
  };
  for (PreconditionerKind &kind : aggregation_kinds())
    kinds.push_back(std::move(kind));

  // Fitted to the peak memory of runs. See scripts/benchmark memory.
  const std::map<std::string, MemoryNeeds> needs{{"none", {0, 0}},
                                                 {"jacobi", {0, 0}},
                                                 {"bpx-jacobi", {1, 1}},
                                                 {"bpx-l2", {6, 1}},
                                                 {"bpx-weighted-l2", {6, 1}},
                                                 {"v-cycle", {3.5, 0}},
                                                 {"gmg", {6, 0}},
                                                 {"ml", {4, 0.4}},
                                                 {"hypre", {6, 2.4}}};
  for (PreconditionerKind &kind : kinds)
    if (needs.count(kind.name) > 0)
      kind.memory = needs.at(kind.name);
    else if (kind.needs == Needs::aggregation)
      kind.memory = {12, 0};
  return kinds;
}

std::vector<PreconditionerKind> &table()
{
  static std::vector<PreconditionerKind> kinds = built_in_kinds();
  return kinds;
}
} // namespace

PreconditionerKind additive_kind(const std::string &name, const std::string &description, const LevelRule &rule)
{
  return {name, description, [rule](const PreconditionerInput &input) {
            return make_additive(*input.discretization().make_hierarchy(), rule, input.coarse_solver());
          }};
}

void register_preconditioner(PreconditionerKind kind)
{
  if (std::any_of(table().begin(), table().end(),
                  [&](const PreconditionerKind &known) { return known.name == kind.name; }))
    throw std::invalid_argument("a preconditioner named " + kind.name + " is already registered");
  table().push_back(std::move(kind));
}

const std::vector<PreconditionerKind> &preconditioner_kinds()
{
  return table();
}

const PreconditionerKind &preconditioner_kind(const std::string &name)
{
  const auto kind = std::find_if(table().begin(), table().end(),
                                 [&](const PreconditionerKind &known) { return known.name == name; });
  if (kind == table().end())
    throw std::invalid_argument("no preconditioner named " + name + " is registered");
  return *kind;
}
} // namespace strata
