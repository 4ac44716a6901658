#include "discretization/graph_parts.h"
#include "algebra/counting_sort.h"

#include <strata/base/errors.h>

#include <metis.h>

#include <algorithm>
#include <array>
#include <utility>

namespace strata
{
namespace
{
/// METIS needs each edge in both directions and only once, and no loops.
std::vector<idx_t> ask_metis(const LocalRows &graph, const int block_size, idx_t n_parts)
{
  auto n = static_cast<idx_t>(graph.size() / block_size);
  const auto for_each_end = [&](const auto &visit)
  {
    std::vector<idx_t> last_seen(n, -1);
    for (int i = 0; i < n * block_size; ++i)
      for (int k = graph.starts[i]; k < graph.starts[i + 1]; ++k)
        if (const idx_t a = i / block_size, b = graph.columns[k] / block_size;
            b < a && std::exchange(last_seen[b], a) != a)
        {
          visit(a, b);
          visit(b, a);
        }
  };
  std::vector<idx_t> neighbours;
  Buffer<idx_t> starts = sort_into_rows<idx_t>(n, for_each_end, neighbours);
  neighbours.resize(std::max<std::size_t>(neighbours.size(), 1)); // METIS takes no null pointer.

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = 5; // Ranks wait for the largest part, which may be 0.5 % above the mean.
  idx_t n_constraints = 1;
  idx_t n_cut = 0;
  std::vector<idx_t> parts(n);
  if (METIS_PartGraphKway(&n, &n_constraints, starts.data(), neighbours.data(), nullptr, nullptr, nullptr,
                          &n_parts, nullptr, nullptr, options.data(), &n_cut, parts.data()) != METIS_OK)
    throw RunError("METIS could not partition the unknowns, for want of memory.");
  return parts;
}
} // namespace

std::vector<int> partition_graph(const LocalRows &graph, const unsigned block_size,
                                 const Communicator &communicator)
{
  const std::size_t n_blocks = graph.size() / block_size;
  const std::size_t n_ranks = communicator.size();
  // A small graph is cut into ranges.
  constexpr std::size_t least_share = 2000;
  std::vector<idx_t> of_block;
  communicator.agree_on_errors(
      [&]
      {
        if (communicator.is_root() && n_ranks > 1 && n_blocks >= least_share * n_ranks)
          of_block = ask_metis(graph, static_cast<int>(block_size), communicator.size());
      });
  of_block = communicator.all_gather(of_block);
  std::vector<int> parts(graph.size());
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i] = static_cast<int>(of_block.empty() ? i / block_size * n_ranks / n_blocks : of_block[i / block_size]);
  return parts;
}
} // namespace strata
