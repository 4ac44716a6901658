#include "base/ranges.h"

#include <strata/aggregation/aggregates.h>

#include <cmath>

namespace strata
{
namespace
{
/// The state of an unknown that is in no aggregate: not yet, or never since it is isolated or another rank's.
constexpr int unassigned = -1;
constexpr int excluded = -2;

class GraphAggregator
{
public:
  GraphAggregator(const SparseMatrix &matrix, const Strength &strength)
      : matrix(matrix),
        strength(strength),
        n(matrix.space().local_size()),
        aggregate(matrix.n_local_columns(), excluded)
  {
    for (std::size_t i = 0; i < n; ++i)
      aggregate[i] = strength.is_hub(i) ? n_aggregates++ : strength.is_isolated(i) ? excluded : unassigned;
  }

  Aggregates run()
  {
    found_on_free_neighbourhoods();
    attach([&](const SparseRow &row, const int k) { return strength.is_mutual(row, k); });
    // Those left have no mutual tie, and so lie on the soft side of a jump. They go with what they follow, which
    // may take a few rounds along a chain.
    for (unsigned round = 0; round < 3; ++round)
      attach([&](const SparseRow &row, const int k) { return strength.follows(row, k); });
    for (const int i : waiting)
      if (const SparseRow row = matrix.row(i); aggregate[i] == unassigned)
        found(row, [&](const int k) { return strength.follows(row, k); });

    const auto founded = std::make_shared<Partition>(matrix.space().communicator(), n_aggregates);
    Aggregates result{gathered_if_small(founded), Vector(n)};
    for (std::size_t i = 0, first = founded->first(); i < n; ++i)
      result.of_unknown[i] = aggregate[i] < 0 ? -1 : static_cast<double>(first + aggregate[i]);
    return result;
  }

private:
  /// A new aggregate, of an unknown and those of its free neighbours that the test picks.
  template <typename Test>
  void found(const SparseRow &row, const Test &picks)
  {
    aggregate[row.index] = n_aggregates;
    for (int k = 0; k < row.length; ++k)
      if (int &of_neighbour = aggregate[row.columns[k]]; of_neighbour == unassigned && picks(k))
        of_neighbour = n_aggregates;
    ++n_aggregates;
  }

  void found_on_free_neighbourhoods()
  {
    for (std::size_t i = 0; i < n; ++i)
    {
      if (aggregate[i] != unassigned)
        continue;
      const SparseRow row = matrix.row(i);
      int n_free = 0;
      int n_taken = 0;
      for (int k = 0; k < row.length; ++k)
      {
        const int is_tied = static_cast<int>(strength.is_mutual(row, k));
        n_free += is_tied * static_cast<int>(aggregate[row.columns[k]] == unassigned);
        n_taken += is_tied * static_cast<int>(aggregate[row.columns[k]] >= 0);
      }
      if (n_free > 0 && n_taken == 0)
        found(row, [&](const int k) { return strength.is_mutual(row, k); });
      else
        waiting.push_back(row.index);
    }
  }

  /// Each free unknown joins the aggregate that pulls hardest on it, as the aggregates were before this round. Of
  /// equal pulls the lowest column wins, so neither rounding nor the order within a row decides.
  template <typename Test>
  void attach(const Test &is_tie)
  {
    boost::remove_erase_if(waiting, [&](const int i) { return aggregate[i] >= 0; });
    std::vector<int> joined;
    joined.reserve(waiting.size());
    std::vector<double> pulls;
    for (const int i : waiting)
    {
      const SparseRow row = matrix.row(i);
      pulls.resize(std::max<std::size_t>(pulls.size(), row.length));
      double hardest = 0;
      for (int k = 0; k < row.length; ++k)
      {
        pulls[k] =
            -row.values[k] * (static_cast<int>(aggregate[row.columns[k]] >= 0) * static_cast<int>(is_tie(row, k)));
        hardest = std::max(hardest, pulls[k]);
      }
      auto best = static_cast<unsigned>(-1);
      for (int k = 0; k < row.length; ++k)
        best = std::min(best, static_cast<unsigned>(row.columns[k]) |
                                  -static_cast<unsigned>(pulls[k] < hardest * (1 - 1e-9)));
      joined.push_back(hardest > 0 ? aggregate[best] : unassigned);
    }
    for (std::size_t w = 0; w < waiting.size(); ++w)
      aggregate[waiting[w]] = joined[w];
  }

  const SparseMatrix &matrix;
  const Strength &strength;
  std::size_t n;
  /// For each local column.
  std::vector<int> aggregate;
  /// All that are unassigned after the first round, and perhaps some more.
  std::vector<int> waiting;
  int n_aggregates = 0;
};
} // namespace

std::shared_ptr<const Partition> gathered_if_small(std::shared_ptr<const Partition> partition)
{
  constexpr std::uint64_t least_share = 1000;
  const Communicator &communicator = partition->communicator();
  const std::uint64_t n_ranks = communicator.size();
  const std::uint64_t n_kept = std::max<std::uint64_t>(partition->n_unknowns() / least_share, 1);
  if (n_kept >= n_ranks)
    return partition;
  const std::vector<std::size_t> sizes = communicator.all_gather(std::vector{partition->local_size()});
  std::vector<std::size_t> gathered(n_ranks, 0);
  for (std::size_t rank = 0, keeper = 0, before = 0; rank < n_ranks; before += sizes[rank++])
  {
    if (gathered[keeper] >= least_share && partition->n_unknowns() - before >= least_share)
      keeper = rank;
    gathered[keeper] += sizes[rank];
  }
  return std::make_shared<Partition>(communicator, gathered[communicator.rank()]);
}

Aggregates aggregate_graph(const SparseMatrix &matrix, const Strength &strength)
{
  return GraphAggregator(matrix, strength).run();
}

Aggregates aggregate_blocks(const std::vector<GlobalIndex> &places, const int side, const unsigned dimension,
                            const Communicator &communicator)
{
  const int coarse_side = side / 3;
  Aggregates result{
      even_partition(communicator, static_cast<GlobalIndex>(std::lround(std::pow(coarse_side, dimension)))), {}};
  for (GlobalIndex place : places)
  {
    GlobalIndex block = 0;
    for (GlobalIndex stride = 1; place > 0; place /= side, stride *= coarse_side)
      block += stride * (place % side / 3);
    result.of_unknown.push_back(block);
  }
  return result;
}
} // namespace strata
