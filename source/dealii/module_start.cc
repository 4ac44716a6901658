// What deal.II's MPI_InitFinalize does, for a module that is loaded when MPI already runs.

#include <deal.II/base/multithread_info.h>

#include <p4est.h>

namespace
{
[[gnu::constructor]] void start_libraries()
{
  dealii::MultithreadInfo::set_thread_limit(1);
  sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_SILENT);
  p4est_init(nullptr, SC_LP_SILENT);
}
} // namespace
