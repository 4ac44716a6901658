#include <strata/study/memory_check.h>

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include <sys/resource.h>
#include <unistd.h>

namespace strata
{
namespace
{
/// From the peak memory of runs with a million nodes or more, rounded down.
double bytes_per_node(const SizeEstimate &size)
{
  const std::size_t d = size.type.dimension - 1;
  if (!size.is_assembled)
    return 45 + (size.has_stored_stencils ? 4 * (size.type.is_cube() ? std::pow(3, d + 1) + 1 : std::pow(2, d + 2))
                                          : 0);
  const std::array<double, 3> cubes{400, 600, 1400};
  const std::array<double, 3> simplices{400, 900, 3500};
  return (size.type.is_cube() ? cubes : simplices)[d];
}

std::string in_gigabytes(const double bytes)
{
  return to_text(bytes / 1e9, 3) + " GB";
}
} // namespace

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

void check_memory(const std::string &description, const double bytes, const double available_bytes,
                  const Setting &culprit)
{
  if (!(bytes <= available_bytes))
    culprit.reject(description + " and need at least " + in_gigabytes(bytes) + " of memory, but there are " +
                   in_gigabytes(available_bytes) + ".");
}

void check_size(const SizeEstimate &size, const double bytes_per_rank, const int n_ranks, const Setting &culprit)
{
  const unsigned dimension = size.type.dimension;
  const double n_cells =
      std::ldexp(size.n_coarse_cells, static_cast<int>(dimension * size.refinements)) + size.n_adaptive_cells;
  const double n_nodes = n_cells / (size.type.is_cube() ? 1 : std::tgamma(dimension + 1));
  const std::string mesh = "the mesh would have " + to_text(n_cells, 3) + " cells";

  // Along each direction of a cube, the p nodes of a cell have p (p + 2) entries.
  const double p = size.degree;
  const double n_entries =
      n_nodes * (size.type.is_cube() ? std::pow(p * (p + 2), dimension)
                                     : (std::pow(2, dimension + 1) - 1) * std::pow(p, dimension + 0.5));
  // Every rank holds the coarse mesh, and sorts its faces.
  const double bytes = n_nodes * bytes_per_node(size) + (p > 1 ? 24 * n_entries : 0) +
                       n_ranks * size.n_coarse_cells * 50 * size.type.n_faces();
  check_memory(mesh, bytes, bytes_per_rank * n_ranks, culprit);

  const double most = std::numeric_limits<int>::max();

  if (size.n_coarse_cells > most || (size.is_assembled && (n_cells > most || n_entries > most * n_ranks)))
    culprit.reject(mesh + ", which is beyond the 32-bit indices of the assembled matrices.");
}
} // namespace strata
