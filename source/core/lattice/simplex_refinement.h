#pragma once

#include <cstddef>
#include <vector>

namespace strata
{
/// A simplex of any dimension that Freudenthal's rule has refined a number of times.
struct SimplexRefinement
{
  SimplexRefinement(unsigned dimension, unsigned refinements);

  /// The edge from one vertex of a cell to the next is parallel to such an edge of the whole simplex. This is the
  /// number of that edge.
  std::size_t step_between(int from, int to) const;

  /// Barycentric coordinates, times 2^refinements. The vertices of the whole simplex come first.
  std::vector<std::vector<int>> nodes;
  /// The nodes of each. All have the same volume.
  std::vector<std::vector<int>> cells;
};
} // namespace strata
