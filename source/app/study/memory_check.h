#pragma once

#include <strata/base/communicator.h>
#include <strata/base/setting.h>
#include <strata/mesh/cell.h>
#include <strata/methods/method.h>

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
  /// On patches: the refinements that are done inside them, if that is known.
  std::optional<unsigned> patch_depth = {};
  /// On patches: omega or c has a value for each cell.
  bool has_cell_values = false;
  /// On patches: they are not affine, so a mass matrix has a stencil for each node.
  bool is_curved = false;
  /// Of the preconditioners that run on it.
  std::vector<MemoryNeeds> methods = {};
  bool writes_solution = false;
  /// An assembled matrix comes straight from the arrays of the mesh.
  bool is_direct = false;
};

/// The bytes that one rank may use. Collective.
double memory_per_rank(const Communicator &communicator);

/// What the program and its libraries take on each rank.
inline constexpr double program_bytes = 160e6;

/// Rejects the setting if something needs more than there is, besides the program. The description is like "the
/// mesh would have 8 cells".
void check_memory(const std::string &description, double bytes, double available_bytes, const Setting &culprit);
void check_memory(const std::string &description, double bytes, double bytes_per_rank, int n_ranks,
                  const Setting &culprit);

/// The peak over all ranks, without the program. It is meant to be a tenth too low, so that what fits is not
/// refused.
double estimate_bytes(const SizeEstimate &size, int n_ranks);

/// Rejects the setting if the discretization exceeds the memory or the index type.
void check_size(const SizeEstimate &size, double bytes_per_rank, int n_ranks, const Setting &culprit);
} // namespace strata
