// The competitor from hypre. baselines/hypre.cc drives it.

#include <strata/methods/method.h>
#include <strata/settings/setting_values.h>

#include "dealii/baselines/module.h"

#include "base/ranges.h"

namespace strata
{
Methods hypre_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    HypreSettings settings = input.parameters.of_method<HypreSettings>();
    settings.block_size = input.parameters.matrix.block_size;
    if (!input.parameters.matrix.near_null_space.empty())
      settings.near_null_space = input.system.near_null_space().vectors;
    *input.coarse_solver_used = input.has_kernel() ? "none" : "direct";
    return strata_deal_ii()->make_hypre(input.system.sparse_matrix(), input.has_kernel(), settings);
  };
  PreconditionerKind kind{"hypre", "hypre's BoomerAMG, through PETSc.", make, Needs::sparse_matrix};
  kind.memory = {6, 2.4};
  kind.parameters = {
      {"Hypre/Coarsening", "hmis",
       "For `hypre`: `hmis` with extended interpolation, or `falgout` with classical interpolation.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<HypreSettings>().coarsening = read_choice<HypreCoarsening>(
             s, {{"hmis", HypreCoarsening::hmis}, {"falgout", HypreCoarsening::falgout}});
       }},
      {"Hypre/Smoother", "gauss-seidel",
       "`gauss-seidel` (forward, and backward on the way up), `symmetric-gauss-seidel` or `l1-jacobi`.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<HypreSettings>().smoother =
             read_choice<HypreSmoother>(s, {{"gauss-seidel", HypreSmoother::gauss_seidel},
                                            {"symmetric-gauss-seidel", HypreSmoother::symmetric_gauss_seidel},
                                            {"l1-jacobi", HypreSmoother::l1_jacobi}});
       }},
      {"Hypre/Strong threshold", "0.25",
       "A connection is strong if -a_ij is at least this share of the largest in its row.",
       [](const Setting &s, Parameters &p)
       { p.of_method<HypreSettings>().strong_threshold = read_number(s, 0, 1); }},
      {"Hypre/Aggressive levels", "0", "How many of the finest levels are coarsened aggressively.",
       [](const Setting &s, Parameters &p)
       { p.of_method<HypreSettings>().aggressive_levels = read_integer(s, 0, 20); }},
  };
  kind.check = [](const Parameters &parameters, const Problem * /*problem*/)
  {
    const std::vector<std::string> &names = parameters.solver.preconditioners;
    if (boost::count(names, "hypre") > 0 && !strata_deal_ii()->has_hypre)
      parameters.origin.preconditioners.reject("this deal.II was built without PETSc or without hypre. Use ml.");
  };
  return {kind};
}
} // namespace strata
