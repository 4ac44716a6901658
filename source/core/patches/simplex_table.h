#pragma once

// This header is also compiled with AVX flags, so it defines no function.

namespace strata::kernels
{
/// All distances and places count numbers and not nodes, which saves the kernels a multiplication for each.
struct SimplexNode
{
  /// Where its entry is in an array by class.
  int class_place;
  /// Where its distances start in SimplexTable::distances. The nodes between the ends of a row share theirs.
  int first_distance;
  /// The places on the coarser tiling whose mean it is. A node that is not new has the same one twice.
  int parents[2];
};

/// A node of the coarser tiling.
struct OldNode
{
  int node;
  /// Its own weight in P', less 1/2 for each neighbour that it stands in for.
  double own_weight;
};

/// The tiling of a simplex as lists, shared by all patches. Its rows are too short to pay for a loop each.
struct SimplexTable
{
  const SimplexNode *nodes;
  int n_nodes;
  /// From a node to each neighbour, in the order of the stencil. It is 0 for a neighbour outside the patch.
  const int *distances;
  /// No neighbour is more nodes ahead than this.
  int reach;
  const OldNode *old_nodes;
  int n_old_nodes;
  const int *surface_nodes;
  int n_surface_nodes;
};

/// Made on first use, and kept.
const SimplexTable &simplex_table(unsigned dimension, int n, int lanes);
} // namespace strata::kernels
