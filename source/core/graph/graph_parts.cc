// No rank sees the whole graph. Together they grow clusters round rows that they pick at random, and the first
// rank has METIS (Karypis and Kumar, 1998) cut the small graph of those.

#include "graph/graph_parts.h"

#include "algebra/counting_sort.h"
#include "algebra/halo.h"
#include "algebra/renumbering.h"
#include "algebra/summed_weights.h"
#include "base/ranges.h"
#include "graph/matrix_graph.h"

#include <strata/base/errors.h>

#include <metis.h>

#include <array>
#include <random>
#include <utility>

namespace strata
{
namespace
{
/// For two clusters, the lower first: the entries between them. For one with itself: its rows.
struct ClusterEdge
{
  idx_t a, b, weight;
};

/// Those of this rank's rows, each once. The clusters are those of all its columns.
std::vector<ClusterEdge> edges_of_clusters(const SparseMatrix &matrix, const std::vector<int> &clusters,
                                           const std::size_t n_clusters)
{
  std::vector<int> members, met;
  const auto starts = sort_into_groups<int>(
      matrix.space().local_size(), n_clusters, [&](const std::size_t i) { return clusters[i]; }, members);
  std::vector<idx_t> weights(n_clusters, 0);
  std::vector<ClusterEdge> edges;
  for (int b = 0; b < static_cast<int>(n_clusters); ++b)
  {
    for (int member = starts[b]; member < starts[b + 1]; ++member)
    {
      const SparseRow row = matrix.row(members[member]);
      for (int k = 0; k < row.length; ++k)
        if (weights[clusters[row.columns[k]]]++ == 0)
          met.push_back(clusters[row.columns[k]]);
    }
    if (starts[b] < starts[b + 1])
      edges.push_back({b, b, starts[b + 1] - starts[b]});
    for (const int a : met)
      if (const idx_t weight = std::exchange(weights[a], 0); a < b)
        edges.push_back({a, b, weight});
    met.clear();
  }
  return edges;
}

std::vector<idx_t> ask_metis(const std::vector<ClusterEdge> &edges, idx_t n, idx_t n_parts)
{
  // METIS needs each edge in both directions and only once, no loops, and no null pointer.
  std::vector<idx_t> sizes(n, 0), neighbours, weights;
  const auto for_each_end = [&](const auto &visit)
  {
    for (const auto &[a, b, weight] : edges)
      if (a == b)
        sizes[a] = weight;
      else
      {
        visit(a, b, weight);
        visit(b, a, weight);
      }
  };
  Buffer<idx_t> starts = sort_into_rows<idx_t>(n, for_each_end, neighbours, weights);
  neighbours.push_back(0);
  weights.push_back(0);

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = 5; // Ranks wait for the largest part, which may be 0.5 % above the mean.
  idx_t n_constraints = 1, n_cut = 0;
  std::vector<idx_t> parts(n);
  if (METIS_PartGraphKway(&n, &n_constraints, starts.data(), neighbours.data(), sizes.data(), nullptr,
                          weights.data(), &n_parts, nullptr, nullptr, options.data(), &n_cut,
                          parts.data()) != METIS_OK)
    throw RunError("METIS could not partition the unknowns, for want of memory.");
  return parts;
}

/// The cluster of each row: that of the nearest seed, of which there is one in so many rows.
std::vector<int> grow_clusters(const SparseMatrix &matrix, const int block_size, const std::size_t spacing,
                               const Partition &seeds)
{
  const std::size_t n = matrix.space().local_size();
  std::minstd_rand random(1 + seeds.communicator().rank());
  std::vector<Reach> reached(n);
  for (std::size_t k = 0; k < seeds.local_size(); ++k)
    reached[k * spacing + random() % std::min(spacing, n - k * spacing)] = {0,
                                                                            static_cast<int>(seeds.first() + k)};
  reached = search_from(matrix, std::move(reached), any_entry, true);
  // A piece without a seed is small, and goes with the seed of its stretch of rows.
  std::vector<int> clusters(n);
  for (std::size_t i = 0; i < n; ++i)
    clusters[i] = i % block_size != 0      ? clusters[i - 1]
                  : reached[i].source >= 0 ? reached[i].source
                                           : static_cast<int>(seeds.first() + i / spacing);
  return clusters;
}

/// The rank that is to own each row.
std::vector<int> find_parts(const SparseMatrix &matrix, const int block_size)
{
  const Communicator &communicator = matrix.space().communicator();
  const std::size_t n = matrix.space().local_size();
  const std::size_t spacing =
      std::max<std::size_t>(matrix.space().n_unknowns() / std::max(8000, 200 * communicator.size()), 4);
  const Partition seeds(communicator, (n + spacing - 1) / spacing);
  std::vector<int> clusters = matrix.halo().extended(grow_clusters(matrix, block_size, spacing, seeds));

  std::vector<std::vector<ClusterEdge>> for_rank(communicator.size());
  for_rank.front() = edges_of_clusters(matrix, clusters, seeds.n_unknowns());
  const std::vector<ClusterEdge> edges = sum_weights_by(
      communicator.exchange(for_rank), [](const ClusterEdge &edge) { return std::pair(edge.a, edge.b); });
  std::vector<idx_t> parts;
  communicator.agree_on_errors(
      [&]
      {
        if (communicator.is_root())
          parts = ask_metis(edges, static_cast<idx_t>(seeds.n_unknowns()), communicator.size());
      });
  parts = communicator.all_gather(parts);
  clusters.resize(n);
  return mapped<int>(clusters, [&](const int cluster) { return static_cast<int>(parts[cluster]); });
}

/// Puts this rank's rows into an order, and sends those from starts[r] to the next to rank r.
MovedRows move_rows(MovedRows given, const std::vector<int> &order, const Buffer<std::size_t> &starts)
{
  const Communicator communicator = given.matrix->space().communicator();
  std::vector<double> counts(communicator.size());
  std::transform(starts.begin() + 1, starts.end(), starts.begin(), counts.begin(), std::minus<>());
  const std::vector<double> before = communicator.sum_before(counts);
  communicator.sum_in_place(counts.data(), counts.size());
  std::vector<int> new_numbers(order.size());
  for (std::size_t rank = 0, first = 0; rank < counts.size(); first += static_cast<std::size_t>(counts[rank++]))
    for (std::size_t k = starts[rank]; k < starts[rank + 1]; ++k)
      new_numbers[order[k]] = static_cast<int>(first + static_cast<std::size_t>(before[rank]) + k - starts[rank]);

  LocalRows rows = renumbered(given.matrix->local_rows(), order.data(), order.data() + order.size(),
                              given.matrix->halo().extended(std::move(new_numbers)));
  given.matrix.reset();
  const auto numbers = mapped<int>(order, [&](const int row) { return given.numbers[row]; });
  if (communicator.any(starts[communicator.rank() + 1] - starts[communicator.rank()] < order.size()))
  {
    const auto send = [&](auto &items, const std::size_t *first_items)
    {
      const auto received = communicator.exchange(std::vector(items.begin(), items.end()), first_items);
      items.assign(received.begin(), received.end());
    };
    const auto first_entries =
        mapped<std::size_t>(starts, [&](const std::size_t row) { return rows.starts[row]; });
    send(rows.columns, first_entries.data());
    send(rows.values, first_entries.data());
    std::adjacent_difference(rows.starts.begin(), rows.starts.end(), rows.starts.begin());
    rows.starts.erase(rows.starts.begin());
    send(rows.starts, starts.data());
    rows.starts.insert(rows.starts.begin(), 0);
    std::partial_sum(rows.starts.begin(), rows.starts.end(), rows.starts.begin());
  }
  const auto partition = std::make_shared<Partition>(communicator, rows.size());
  return {make_sparse_matrix(partition, partition, std::move(rows)),
          communicator.exchange(numbers, starts.data())};
}
} // namespace

MovedRows share_out_rows(SparseMatrixPtr matrix, const int block_size)
{
  const std::shared_ptr<const Partition> given = matrix->rows();
  const Communicator &communicator = given->communicator();
  MovedRows rows{std::move(matrix), consecutive(given->local_size(), static_cast<int>(given->first()))};
  // A small matrix stays in its ranges.
  if (communicator.size() > 1 && given->n_unknowns() / block_size >= 4000 + 100U * communicator.size())
  {
    const std::vector<int> parts = find_parts(*rows.matrix, block_size);
    std::vector<int> order;
    const auto starts = sort_into_groups<std::size_t>(
        parts.size(), communicator.size(), [&](const std::size_t i) { return parts[i]; }, order);
    rows = move_rows(std::move(rows), order, starts);
  }
  if (!communicator.any(is_scattered(rows.matrix->local_rows())))
    return rows;
  const std::vector<int> order = in_whole_blocks(order_by_fronts(rows.matrix->local_rows()), block_size);
  Buffer<std::size_t> all_stay(communicator.rank() + 1, 0);
  all_stay.resize(communicator.size() + 1, order.size());
  return move_rows(std::move(rows), order, all_stay);
}
} // namespace strata
