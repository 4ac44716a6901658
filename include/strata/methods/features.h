#pragma once

namespace strata
{
/// A set of things that a backend can do. Each backend says which it has, and each method and key which it needs.
/// doc/limits.md has the table.
enum class Features : unsigned
{
  /// The empty set.
  any_matrix = 0,
  /// A Discretization, with its hierarchy.
  mesh_levels = 1U << 0U,
  /// An AssembledDiscretization.
  triangulation = 1U << 1U,
  sparse_matrix = 1U << 2U,
  /// A sparse matrix, to make levels from. The results then show those levels.
  aggregation = sparse_matrix | 1U << 3U,
  mesh_files = 1U << 4U,
  matrix_files = 1U << 5U,
  high_dimensions = 1U << 6U,
  higher_degrees = 1U << 7U,
  adaptivity = 1U << 8U,
  hierarchy_study = 1U << 9U,
  interpolation_study = 1U << 10U,
  /// The grid of a coefficient file, and all else that needs the cells to lie along the axes.
  grids = 1U << 11U,
  /// A GridDiscretization in compact form.
  compact_grid = 1U << 12U,
  /// Robin conditions, tensors, time steps, data that depend on u, and probes.
  heat_problems = 1U << 13U,
  axisymmetry = 1U << 14U,
  /// On an adaptive mesh, all levels are sparse matrices, and each has one mesh size.
  local_levels = 1U << 15U
};

/// The same, as a method names them.
using Needs = Features;

constexpr Features operator|(const Features a, const Features b)
{
  return static_cast<Features>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}

constexpr bool has_all(const Features set, const Features wanted)
{
  return (set | wanted) == set;
}
} // namespace strata
