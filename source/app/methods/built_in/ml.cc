// The competitor from Trilinos. baselines/ml.cc drives it.

#include <strata/methods/method.h>
#include <strata/settings/setting_values.h>

#include "base/ranges.h"
#include "dealii/baselines/module.h"

namespace strata
{
Methods ml_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    AmgSettings settings = input.parameters.of_method<AmgSettings>();
    settings.has_higher_order_elements = input.parameters.degree > 1;
    settings.block_size = input.parameters.matrix.block_size;
    settings.near_null_space = input.system.near_null_space().vectors;
    *input.coarse_solver_used = input.has_kernel() ? "none" : "direct";
    return strata_deal_ii()->make_amg(input.system.sparse_matrix(), input.has_kernel(), settings);
  };
  PreconditionerKind kind{"ml", "the algebraic multigrid of Trilinos ML.", make, Needs::sparse_matrix};
  kind.memory = {4, 0.4};
  kind.parameters = {
      {"ML/Smoother", "chebyshev", "For `ml`: `chebyshev`, or symmetric `gauss-seidel`.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<AmgSettings>().smoother = read_choice<AmgSmoother>(
             s, {{"chebyshev", AmgSmoother::chebyshev}, {"gauss-seidel", AmgSmoother::gauss_seidel}});
       }},
      {"ML/Sweeps", "1", "The degree of that polynomial, or the number of sweeps.",
       [](const Setting &s, Parameters &p) { p.of_method<AmgSettings>().sweeps = read_integer(s, 1, 100); }},
      {"ML/Aggregation threshold", "0.02",
       "ML joins two unknowns only if |a_ij| exceeds this times sqrt(a_ii a_jj).",
       [](const Setting &s, Parameters &p)
       { p.of_method<AmgSettings>().aggregation_threshold = read_number(s, 0, 1); }},
  };
  // Loading it is to be no part of the time for a set-up.
  kind.check = [](const Parameters &parameters, const Problem * /*problem*/)
  {
    if (boost::count(parameters.solver.preconditioners, "ml") > 0 ||
        parameters.solver.coarse_solver == CoarseMethod::amg)
      strata_deal_ii();
  };
  return {kind};
}
} // namespace strata
