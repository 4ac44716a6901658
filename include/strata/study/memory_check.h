#pragma once

#include <strata/base/communicator.h>
#include <strata/base/setting.h>
#include <strata/mesh/cell.h>

namespace strata
{
/// A discretization, as far as its memory goes.
struct SizeEstimate
{
  CellType type;
  double n_coarse_cells;
  unsigned refinements;
  bool is_assembled;
  /// On patches: they store a stencil for each node.
  bool has_stored_stencils;
  unsigned degree = 1;
  /// Cells besides the uniform refinements of the coarse ones.
  double n_adaptive_cells = 0;
};

/// The bytes that one rank may use. Collective.
double memory_per_rank(const Communicator &communicator);

/// Rejects the setting if something needs more than there is. The description is like "the mesh would have 8
/// cells".
void check_memory(const std::string &description, double bytes, double available_bytes, const Setting &culprit);

/// Rejects the setting if the discretization surely exceeds the memory or the index type. The estimate errs on the
/// low side, so that nothing that fits is refused.
void check_size(const SizeEstimate &size, double bytes_per_rank, int n_ranks, const Setting &culprit);
} // namespace strata
