#include "lattice/simplex_refinement.h"

#include <algorithm>
#include <map>
#include <utility>

namespace strata
{
SimplexRefinement::SimplexRefinement(const unsigned dimension, const unsigned refinements) : cells(1)
{
  std::map<std::vector<int>, int> numbers;
  const auto number_of = [&](const std::vector<int> &node)
  {
    const auto [known, is_new] = numbers.try_emplace(node, static_cast<int>(nodes.size()));
    if (is_new)
      nodes.push_back(node);
    return known->second;
  };
  const auto middle = [&](const int from, const int to)
  {
    std::vector<int> node = nodes[from];
    for (unsigned j = 0; j <= dimension; ++j)
      node[j] = (node[j] + nodes[to][j]) / 2;
    return number_of(node);
  };
  for (unsigned j = 0; j <= dimension; ++j)
  {
    std::vector<int> vertex(dimension + 1, 0);
    vertex[j] = 1 << refinements;
    cells.front().push_back(number_of(vertex));
  }

  // A child's vertices are the middles of pairs (low, high) of the parent's. From one to the next, either low or
  // high goes up by one, and the bits of the child's number say which.
  for (unsigned k = 0; k < refinements; ++k)
    for (const std::vector<int> &parent : std::exchange(cells, {}))
      for (unsigned child = 0; child < 1U << dimension; ++child)
      {
        int low = 0, high = __builtin_popcount(child);
        cells.push_back({middle(parent[low], parent[high])});
        for (unsigned j = 0; j < dimension; ++j)
        {
          ++((child >> j & 1U) != 0 ? low : high);
          cells.back().push_back(middle(parent[low], parent[high]));
        }
      }
}

std::size_t SimplexRefinement::step_between(const int from, const int to) const
{
  return std::mismatch(nodes[from].begin(), nodes[from].end(), nodes[to].begin()).first - nodes[from].begin();
}
} // namespace strata
