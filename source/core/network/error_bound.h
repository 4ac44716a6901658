#pragma once

#include "network/network.h"
#include "network/strongest_forest.h"

#include <cmath>
#include <optional>

namespace strata
{
/// Bounds the error of a network's solution, from its residual r and a tree of its strongest links.
///
/// Of all flows that carry r to the ground, that of the error dissipates least (Thomson's principle). So the flow
/// along the tree bounds the energy of the error. A stiff piece passes on only its balance through the soft links
/// around it, which is why the contrast does no harm. And the square of the error at a node is at most that energy
/// times the resistance of the node's way to the ground.
///
/// A piece that does not reach the ground has a node in its place. All functions are collective.
class NetworkErrorBound
{
public:
  explicit NetworkErrorBound(const Network &network);

  /// On the root mean square of the error.
  double operator()(const Vector &residual) const;

  /// From below, by the trace of the inverse.
  double lowest_eigenvalue() const { return 1 / total_resistance; }

  /// The weakest link that some node depends on.
  double bottleneck = HUGE_VAL;

private:
  /// An edge between two trees of ranks, with the nodes at its ends.
  struct Bridge
  {
    WeightedEdge edge;
    GlobalIndex first_node, second_node;
    /// The resistance from both of those to their roots.
    double approaches;
  };

  std::vector<Bridge> find_bridges(const Network &network, const Buffer<WeightedEdge> &inner,
                                   const Vector &depths) const;
  void join_trees(const std::vector<Bridge> &all, const Vector &depths);

  /// Among those of all ranks. The ground's is the last.
  std::uint32_t tree_of(std::size_t node) const;

  std::shared_ptr<const Partition> nodes;
  std::optional<StrongestForest> own, of_trees;
  std::size_t first_tree = 0, n_trees = 0;
  /// One for each step of the second forest. The first node is in the tree that steps.
  std::vector<Bridge> bridges;
  double total_resistance = 0;
};
} // namespace strata
