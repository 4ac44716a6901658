#include "dealii/baselines/module.h"

#include <deal.II/base/multithread_info.h>

#include <p4est.h>

namespace strata
{
const DealIIModule *strata_deal_ii()
{
  // The program starts MPI by itself, so the rest of deal.II's MPI_InitFinalize is still to do.
  if (p4est_package_id < 0)
  {
    dealii::MultithreadInfo::set_thread_limit(1);
    sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_SILENT);
    p4est_init(nullptr, SC_LP_SILENT);
  }
  const auto discretize = [](const DiscretizationInput &input, const unsigned degree, const bool is_adaptive)
  { return std::make_unique<AssembledDiscretization>(input, degree, is_adaptive); };
  const auto as_assembled = [](const LinearSystem &system)
  { return dynamic_cast<const AssembledDiscretization *>(&system); };
  static const DealIIModule module{discretize, as_assembled, make_gmg,   make_gmg,
                                   make_amg,   with_ml,      make_hypre, has_hypre()};
  return &module;
}
} // namespace strata
