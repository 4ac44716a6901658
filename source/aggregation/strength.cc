#include <strata/aggregation/strength.h>

#include <algorithm>
#include <cmath>

namespace strata
{
Strength::Strength(const SparseMatrix &matrix, const double threshold)
    : root_of_row(matrix.space().zeros()), spreading_bar(root_of_row.size()), isolated(root_of_row.size())
{
  constexpr double dominance = 5;
  const std::vector<GlobalIndex> columns = matrix.column_indices();
  const GlobalIndex first = matrix.space().first();
  for (std::size_t i = 0; i < root_of_row.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    double diagonal = 0;
    double largest_pull = 0;
    double largest_push = 0;
    double total_pull = 0;
    for (int k = 0; k < row.length; ++k)
    {
      const bool is_diagonal = columns[row.columns[k]] == first + row.index;
      diagonal += is_diagonal ? row.values[k] : 0;
      largest_push = std::max(largest_push, is_diagonal ? 0 : row.values[k]);
      largest_pull = std::max(largest_pull, -row.values[k]);
      total_pull += std::max(0.0, -row.values[k]);
    }
    const double highest_bar = threshold * largest_pull;
    root_of_row[i] = std::sqrt(std::min(highest_bar, highest_bar / 2 + 3 * largest_push));
    spreading_bar[i] = std::min(highest_bar, highest_bar / 5 + 3 * largest_push);
    isolated[i] = diagonal > dominance * total_pull;
  }
  root_of_column = matrix.at_columns(root_of_row);
}
} // namespace strata
