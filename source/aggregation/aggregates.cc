#include <strata/aggregation/aggregates.h>

#include <algorithm>

namespace strata
{
namespace
{
constexpr int unassigned = -1;

class GraphAggregator
{
public:
  GraphAggregator(const SparseMatrix &matrix, const Strength &strength)
      : matrix(matrix), strength(strength), aggregate(matrix.space().local_size(), unassigned)
  {
    for (const GlobalIndex column : matrix.column_indices())
    {
      const GlobalIndex i = column - matrix.space().first();
      row_of_column.push_back(matrix.space().owns(column) && !strength.is_isolated(i) ? i : unassigned);
    }
  }

  Aggregates run()
  {
    found_on_free_neighbourhoods();
    attach([&](const SparseRow &row, const int k) { return strength.is_mutual(row, k); });
    // Those left have no mutual tie, and so lie on the soft side of a jump. They go with what they follow, which
    // may take a few rounds along a chain.
    for (unsigned round = 0; round < 3; ++round)
      attach([&](const SparseRow &row, const int k) { return strength.follows(row, k); });
    for_each_free([&](const SparseRow &row)
                  { found(row, [&](const int k) { return strength.follows(row, k); }); });

    Aggregates result{std::make_shared<Partition>(matrix.space().communicator(), n_aggregates), {}};
    for (const int number : aggregate)
      result.of_unknown.push_back(number == unassigned ? -1 : result.coarse->first() + number);
    return result;
  }

private:
  template <typename Visitor>
  void for_each_free(const Visitor &visit)
  {
    for (std::size_t i = 0; i < aggregate.size(); ++i)
      if (aggregate[i] == unassigned && !strength.is_isolated(i))
        visit(matrix.row(i));
  }

  /// A new aggregate, of an unknown and those of its free neighbours that the test picks.
  template <typename Test>
  void found(const SparseRow &row, const Test &picks)
  {
    aggregate[row.index] = n_aggregates;
    for (int k = 0; k < row.length; ++k)
      if (const int j = row_of_column[row.columns[k]]; j != unassigned && aggregate[j] == unassigned && picks(k))
        aggregate[j] = n_aggregates;
    ++n_aggregates;
  }

  void found_on_free_neighbourhoods()
  {
    for_each_free(
        [&](const SparseRow &row)
        {
          bool has_neighbour = false;
          for (int k = 0; k < row.length; ++k)
            if (const int j = row_of_column[row.columns[k]]; j != unassigned && strength.is_mutual(row, k))
            {
              if (aggregate[j] != unassigned)
                return;
              has_neighbour = true;
            }
          if (has_neighbour)
            found(row, [&](const int k) { return strength.is_mutual(row, k); });
        });
  }

  /// Each free unknown joins the aggregate that pulls hardest on it, as the aggregates were before this round.
  template <typename Test>
  void attach(const Test &is_tie)
  {
    std::vector<std::pair<int, int>> joins;
    for_each_free(
        [&](const SparseRow &row)
        {
          int best = unassigned;
          double hardest = 0;
          for (int k = 0; k < row.length; ++k)
            if (const int j = row_of_column[row.columns[k]]; j != unassigned && aggregate[j] != unassigned &&
                                                             is_tie(row, k) &&
                                                             -row.values[k] > hardest * (1 + 1e-9))
            {
              best = aggregate[j];
              hardest = -row.values[k];
            }
          joins.emplace_back(row.index, best);
        });
    for (const auto &[i, number] : joins)
      aggregate[i] = number;
  }

  const SparseMatrix &matrix;
  const Strength &strength;
  /// Unassigned for a column that is another rank's, or isolated.
  std::vector<int> row_of_column;
  std::vector<int> aggregate;
  int n_aggregates = 0;
};
} // namespace

Aggregates aggregate_graph(const SparseMatrix &matrix, const Strength &strength)
{
  return GraphAggregator(matrix, strength).run();
}

Aggregates aggregate_blocks(const std::vector<GridPosition> &positions, const int side,
                            const Communicator &communicator)
{
  const int coarse_side = side / 3;
  Aggregates result{even_partition(communicator, coarse_side * coarse_side), {}};
  for (const auto &[column, row] : positions)
  {
    const int block = column / 3 + coarse_side * (row / 3);
    result.of_unknown.push_back(block);
  }
  return result;
}
} // namespace strata
