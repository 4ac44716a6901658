#pragma once

#include "dealii/baselines/gmg.h"
#include "dealii/baselines/hypre.h"
#include "dealii/baselines/ml.h"

namespace strata
{
/// All that the application calls of the code that needs deal.II, Trilinos or PETSc, but for virtual functions.
struct DealIIModule
{
  std::unique_ptr<AssembledDiscretization> (*discretize)(const DiscretizationInput &, unsigned degree,
                                                         bool is_adaptive);
  /// Null if it is of another kind.
  const AssembledDiscretization *(*as_assembled)(const LinearSystem &);
  std::unique_ptr<Preconditioner> (*make_gmg)(const AssembledDiscretization &, const CoarseSolver &,
                                              const MultigridSettings &);
  std::unique_ptr<Preconditioner> (*make_gmg_on_levels)(const Hierarchy &, const CoarseSolver &,
                                                        const MultigridSettings &);
  decltype(&strata::make_amg) make_amg;
  decltype(&strata::with_ml) with_ml;
  decltype(&strata::make_hypre) make_hypre;
  bool has_hypre;
};

/// The program loads the module at the first call: see app/module_loader.cc.
extern "C" const DealIIModule *strata_deal_ii();
} // namespace strata
