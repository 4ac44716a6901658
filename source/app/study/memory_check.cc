#include "app/study/memory_check.h"

#include "patches/patch_grid.h"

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
// The numbers of bytes below are fitted to the peak memory of runs. See scripts/benchmark memory.

/// From those for lines, quadrilaterals, hexahedra, triangles and tetrahedra.
double for_cells(const CellType type, const std::array<double, 5> &values)
{
  return values[type.dimension - 1 + (type.is_cube() || type.dimension == 1 ? 0 : 2)];
}

double count_cells(const SizeEstimate &size)
{
  return std::ldexp(size.n_coarse_cells, static_cast<int>(size.type.dimension * size.refinements)) +
         size.n_adaptive_cells;
}

double count_vertices(const SizeEstimate &size)
{
  return count_cells(size) / (size.type.is_cube() ? 1 : std::tgamma(size.type.dimension + 1));
}

double count_entries(const SizeEstimate &size)
{
  // Along each direction of a cube, the p nodes of a cell have p (p + 2) entries.
  const double p = size.degree;
  const double d = size.type.dimension;
  return count_vertices(size) *
         (size.type.is_cube() ? std::pow(p * (p + 2), d) : (std::pow(2, d + 1) - 1) * std::pow(p, d + 0.8));
}

/// All levels over the finest.
double level_factor(const SizeEstimate &size)
{
  return 1 / (1 - std::pow(0.5, size.type.dimension));
}

/// The most that one of the preconditioners takes.
double method_bytes(const SizeEstimate &size, const double n_nodes, const double matrix_bytes)
{
  double bytes = 0;
  for (const MemoryNeeds &needs : size.methods)
    bytes = std::max(bytes, 8 * needs.vectors * n_nodes * level_factor(size) + needs.matrices * matrix_bytes);
  return bytes;
}

double assembled_bytes(const SizeEstimate &size, const int n_ranks)
{
  const double n_nodes = count_vertices(size) * std::pow(size.degree, size.type.dimension);
  const double n_entries = count_entries(size);
  const double of_other_ranks = size.type.is_cube() && size.type.dimension > 1 ? 0 : 40 * (n_ranks - 1);
  return count_cells(size) * (for_cells(size.type, {360, 340, 560, 400, 720}) + of_other_ranks) + 90 * n_nodes +
         35 * n_entries + method_bytes(size, n_nodes, 12 * n_entries);
}

double direct_bytes(const SizeEstimate &size, const int n_ranks)
{
  const double n_nodes = count_vertices(size);
  const double n_entries = count_entries(size);
  // Every rank has the meshes and, for a while, their graph.
  const double meshes = (4 * (size.type.n_vertices() + 1) * count_cells(size) + 40 * n_nodes) * level_factor(size);
  const double numbering = 8 * size.type.n_vertices() * count_cells(size) + 4 * n_entries;
  // Any method may come to need levels from aggregation, on an unrefined mesh for its coarse solve.
  const double solving =
      80 * n_nodes + std::max(method_bytes(size, n_nodes, 12 * n_entries), 130 * n_nodes + 16 * n_entries);
  const double writing = size.writes_solution ? 3 * meshes : 0;
  return n_ranks * meshes + 12 * n_entries + std::max({n_ranks * numbering, solving, writing});
}

/// Above degree 1, only the levels below the finest can have stencils.
double element_patch_bytes(const SizeEstimate &size, const int n_ranks)
{
  const CellType type = size.type;
  const PatchGrid cells{type.dimension, 1 << size.patch_depth.value_or(0)},
      grid{type.dimension, cells.n * static_cast<int>(size.degree)};
  const double n_patches = count_cells(size) / static_cast<double>(cells.n_cells());
  const double n_nodes = n_patches * static_cast<double>(grid.n_nodes());
  const double n_points = count_cells(size) * std::pow(size.degree + 1, type.dimension);
  const double stencils =
      8 * for_cells(type, {2, 5, 14}) * n_patches * static_cast<double>(cells.n_nodes()) * level_factor(size);
  const double of_variation = size.has_cell_values || size.is_curved ? 4 * n_nodes + stencils : 0;
  const double solving = 30 * n_nodes + of_variation + (size.has_cell_values ? 4 * n_points : 0) +
                         method_bytes(size, n_nodes, size.is_curved ? stencils : 0);
  const double writing =
      size.writes_solution ? 24 * n_nodes + 120 * std::min(n_points, n_ranks * std::pow(2, 19)) : 0;
  return n_patches * for_cells(type, {520, 720, 1450}) + (size.has_cell_values ? 8 * n_points : 0) +
         std::max(solving, writing);
}

double patch_bytes(const SizeEstimate &size, const int n_ranks)
{
  if (size.degree > 1)
    return element_patch_bytes(size, n_ranks);
  const CellType type = size.type;
  const unsigned depth = size.patch_depth.value_or(std::min(size.refinements, 5U));
  const PatchGrid grid{type.dimension, 1 << depth, type.shape};
  const double n_patches = count_cells(size) / static_cast<double>(grid.n_cells());
  const double n_nodes = n_patches * static_cast<double>(grid.n_nodes());
  const double n_slots = size.has_cell_values ? n_patches * static_cast<double>(grid.n_cell_slots()) : 0;

  const double stencils = 8 * for_cells(type, {2, 5, 14, 4, 8}) * n_nodes * level_factor(size);
  const bool has_stencils = size.has_stored_stencils || grid.n <= 2;
  // Without stencils of its own, a level that varies still has its diagonal, and the one below it has stencils.
  const double of_variation =
      size.has_cell_values || size.is_curved ? 8 * n_nodes + stencils * (1 - 1 / level_factor(size)) : 0;
  const double kept = n_patches * for_cells(type, {520, 720, 1450, 520, 640}) +
                      8 * n_slots * (type.is_cube() ? 2 : 1) + (has_stencils ? stencils : 0);
  const double solving = (type.dimension == 1 ? 60 : 36) * n_nodes + (has_stencils ? 8 * n_nodes : of_variation) +
                         method_bytes(size, n_nodes, size.is_curved ? stencils : 0);
  // The solution is written in pieces of up to this many cells.
  const double n_written = std::min(count_cells(size), n_ranks * std::pow(2, 18));
  const double writing =
      size.writes_solution ? 24 * n_nodes + n_written * for_cells(type, {200, 250, 420, 130, 150}) : 0;
  return kept + std::max({solving, writing, 8 * n_slots});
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
  check_memory(description, bytes, available_bytes, 1, culprit);
}

void check_memory(const std::string &description, const double bytes, const double bytes_per_rank,
                  const int n_ranks, const Setting &culprit)
{
  // Most of the program is code that the system can share and drop, so it alone refuses nothing.
  const double program = n_ranks * program_bytes;
  if (!(bytes + std::min(program, bytes) <= bytes_per_rank * n_ranks))
    culprit.reject(description + " and need at least " + in_gigabytes(bytes + program) +
                   " of memory, but there are " + in_gigabytes(bytes_per_rank * n_ranks) + ".");
}

double estimate_bytes(const SizeEstimate &size, const int n_ranks)
{
  // Every rank reads the coarse mesh. Most of that memory is free again afterwards.
  if (size.is_direct)
    return std::max(n_ranks * size.n_coarse_cells * 170, direct_bytes(size, n_ranks));
  return n_ranks * size.n_coarse_cells * 50 * size.type.n_faces() +
         (size.is_assembled ? assembled_bytes(size, n_ranks) : patch_bytes(size, n_ranks));
}

void check_size(const SizeEstimate &size, const double bytes_per_rank, const int n_ranks, const Setting &culprit)
{
  const std::string mesh = "the mesh would have " + to_text(count_cells(size), 3) + " cells";
  check_memory(mesh, estimate_bytes(size, n_ranks), bytes_per_rank, n_ranks, culprit);

  const double most = std::numeric_limits<int>::max();
  if (size.n_coarse_cells > most ||
      (size.is_assembled && (count_cells(size) > most || count_entries(size) > most * n_ranks)))
    culprit.reject(mesh + ", which is beyond the 32-bit indices of the assembled matrices.");
}
} // namespace strata
