#include "network/strongest_forest.h"

#include "base/disjoint_sets.h"

#include <cmath>
#include <utility>

namespace strata
{
StrongestForest::StrongestForest(Buffer<WeightedEdge> &edges, Vector to_outside)
    : trees(to_outside.size()), n_trees(trees.size())
{
  std::iota(trees.begin(), trees.end(), 0);
  // The ground waits for the others to come.
  to_outside.back() = HUGE_VAL;
  Buffer<WeightedEdge> taken;
  taken.reserve(trees.size());
  while (grow(edges, to_outside, taken))
    ;
  find_steps(taken);
}

/// Each tree takes its strongest edge. Returns whether any had one.
bool StrongestForest::grow(Buffer<WeightedEdge> &edges, Vector &to_outside, Buffer<WeightedEdge> &taken)
{
  constexpr std::uint32_t none = ~0U;
  // On a tie the edge inside wins.
  Vector strongest = 0.999 * to_outside;
  Buffer<std::uint32_t> chosen(n_trees, none);
  std::uint32_t n_kept = 0;
  for (const WeightedEdge edge : edges)
  {
    const std::uint32_t first = trees[edge.first], second = trees[edge.second];
    const double weight = first != second ? edge.weight : 0;
    for (const std::uint32_t tree : {first, second})
    {
      chosen[tree] = weight > strongest[tree] ? n_kept : chosen[tree];
      strongest[tree] = std::max(strongest[tree], weight);
    }
    edges[n_kept] = edge;
    n_kept += first != second ? 1 : 0;
  }
  edges.resize(n_kept);

  DisjointSets sets(n_trees);
  for (const std::uint32_t number : chosen)
    if (number != none && sets.join(trees[edges[number].first], trees[edges[number].second]))
      taken.push_back(edges[number]);
  Buffer<std::uint32_t> &numbers = chosen;
  std::uint32_t n_joined = 0;
  for (std::uint32_t tree = 0; tree < n_trees; ++tree)
  {
    const std::uint32_t root = sets.find(tree);
    numbers[tree] = root == tree ? n_joined++ : numbers[root];
    to_outside[numbers[tree]] =
        root == tree ? to_outside[tree] : std::max(to_outside[numbers[tree]], to_outside[tree]);
  }
  for (std::uint32_t &tree : trees)
    tree = numbers[tree];
  to_outside.resize(n_joined);
  return std::exchange(n_trees, n_joined) > n_joined;
}

/// It plucks one leaf after another. The bitwise sum of a node's edges is its last one when the others have gone.
void StrongestForest::find_steps(const Buffer<WeightedEdge> &taken)
{
  struct Ends
  {
    std::uint32_t count = 0, sum = 0;
  };

  std::vector<Ends> ends(trees.size());
  for (std::uint32_t number = 0; number < taken.size(); ++number)
    for (const std::uint32_t node : {taken[number].first, taken[number].second})
      ends[node] = {ends[node].count + 1, ends[node].sum ^ number};
  steps.reserve(taken.size());
  const std::uint32_t ground = trees.size() - 1;
  for (std::uint32_t start = 0; start < ground; ++start)
    for (std::uint32_t node = start; node <= start && ends[node].count == 1; node = steps.back().parent)
    {
      const std::uint32_t number = ends[node].sum, parent = taken[number].first ^ taken[number].second ^ node;
      steps.push_back({node, parent, taken[number].weight});
      ends[node].count = 0;
      ends[parent] = {ends[parent].count - 1, ends[parent].sum ^ number};
    }
}

void StrongestForest::pass_to_roots(Vector &values) const
{
  for (const Step &step : steps)
    values[step.parent] += values[step.node];
}
} // namespace strata
