#include "app/input/request.h"

#include <strata/base/text.h>

#include <algorithm>
#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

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

void check_memory(const std::string &description, const double bytes, const double bytes_per_rank,
                  const Setting &culprit, const int n_ranks)
{
  const auto in_gigabytes = [](const double amount) { return to_text(amount / 1e9, 3) + " GB"; };
  // Most of the program is code that the system can share and drop, so it alone refuses nothing.
  const double program = n_ranks * program_bytes;
  if (!(bytes + std::min(program, bytes) <= bytes_per_rank * n_ranks))
    culprit.reject(description + " and need at least " + in_gigabytes(bytes + program) +
                   " of memory, but there are " + in_gigabytes(bytes_per_rank * n_ranks) + ".");
}
} // namespace strata
