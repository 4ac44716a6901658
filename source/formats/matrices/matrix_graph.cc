#include "formats/matrices/whole_matrix.h"

#include "algebra/counting_sort.h"
#include "base/disjoint_sets.h"

#include <cmath>

namespace strata
{
void MatrixGraph::add(const MatrixEntry &entry)
{
  if (entry.column < entry.row && entry.value != 0)
    add_edge({entry.row, entry.column}, entry.value);
}

void MatrixGraph::add_edge(const Edge edge, const double weight)
{
  edges[std::ilogb(weight)].push_back(edge);
}

double MatrixGraph::lowest_eigenvalue(const std::vector<double> &diagonal, const std::vector<double> &row_sums) &&
{
  const auto ground = static_cast<GlobalIndex>(diagonal.size());
  for (GlobalIndex i = 0; i < ground; ++i)
    if (std::abs(row_sums[i]) > 1e-14 * diagonal[i])
      add_edge({i, ground}, row_sums[i]);

  // As in Kruskal's algorithm, the last edge to join two pieces is the weakest that some unknown depends on.
  DisjointSets pieces(diagonal.size() + 1);
  int weakest = 0;
  for (const auto &[exponent, some] : edges)
    for (const auto &[a, b] : some)
      weakest = pieces.join(a, b) ? exponent : weakest;

  std::vector<GlobalIndex> sources{ground};
  for (GlobalIndex i = 0; i < ground; ++i)
    if (static_cast<GlobalIndex>(pieces.find(i)) == i && pieces.find(i) != pieces.find(ground))
      sources.push_back(i);

  // That is the lowest eigenvalue of a grid of such edges which is as deep.
  const auto n_steps = static_cast<double>(depth(sources, diagonal.size() + 1, weakest));
  return std::ldexp(std::min(1.0, 10 / (n_steps * n_steps)), weakest);
}

std::size_t MatrixGraph::depth(std::vector<GlobalIndex> sources, const std::size_t n_nodes,
                               const int weakest) const
{
  const auto for_each_direction = [&](const auto &visit)
  {
    for (auto group = edges.begin(); group != edges.upper_bound(weakest); ++group)
      for (const auto &[a, b] : group->second)
      {
        visit(a, b);
        visit(b, a);
      }
  };
  std::vector<GlobalIndex> neighbours;
  const Buffer<std::size_t> starts = sort_into_rows<std::size_t>(n_nodes, for_each_direction, neighbours);

  std::vector<int> distances(n_nodes, -1);
  for (const GlobalIndex source : sources)
    distances[source] = 0;
  std::vector<GlobalIndex> queue = std::move(sources);
  for (std::size_t next = 0; next < queue.size(); ++next)
    for (std::size_t node = queue[next], k = starts[node]; k < starts[node + 1]; ++k)
      if (distances[neighbours[k]] < 0)
      {
        distances[neighbours[k]] = distances[node] + 1;
        queue.push_back(neighbours[k]);
      }
  return std::max(distances[queue.back()], 1);
}
} // namespace strata
