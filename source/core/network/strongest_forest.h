#pragma once

#include <strata/algebra/vector.h>

#include <cstdint>

namespace strata
{
struct WeightedEdge
{
  std::uint32_t first, second;
  double weight;
};

/// The spanning forest with the greatest weights (Boruvka, 1926). The last node is the ground, and a root.
class StrongestForest
{
public:
  /// A node may also have an edge to the outside. A tree stops growing if that is its strongest. The edges that
  /// join different trees are left in the list.
  StrongestForest(Buffer<WeightedEdge> &edges, Vector to_outside);

  /// Passes each node's value on to its root. Afterwards a node has the sum of all that hang from it.
  void pass_to_roots(Vector &values) const;

  struct Step
  {
    std::uint32_t node, parent;
    double weight;
  };

  /// One for each node but the roots. A node comes before its parent.
  Buffer<Step> steps;
  /// That of each node. They are numbered from 0.
  Buffer<std::uint32_t> trees;
  std::size_t n_trees;

private:
  bool grow(Buffer<WeightedEdge> &edges, Vector &to_outside, Buffer<WeightedEdge> &taken);
  void find_steps(const Buffer<WeightedEdge> &taken);
};
} // namespace strata
