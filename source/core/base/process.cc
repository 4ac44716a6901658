#include "base/process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <initializer_list>

namespace strata
{
double memory_per_rank(const Communicator &communicator)
{
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char *container_limit : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(container_limit) >> limit)
      bytes = std::min(bytes, limit);
  bytes /= communicator.n_ranks_on_this_machine();
  for (const int resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return communicator.min(bytes);
}

void prepare_process()
{
  // If a standard stream is closed, the next file to be opened would take its place, and get what is printed.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", O_RDWR);

  // Without mpirun, Open MPI would start a helper process, and needs ssh to be installed for that.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr &&
      std::getenv("PMI_RANK") == nullptr)
  {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    // All such processes would share one session folder, which each removes while another is making it.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }

  // On one machine, looking for a fast network would only cost a fifth of a second.
  if (const char *all = std::getenv("OMPI_COMM_WORLD_SIZE"), *here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
      all != nullptr && here != nullptr && std::strcmp(all, here) == 0)
    setenv("OMPI_MCA_pml", "ob1", 0);
}
} // namespace strata
