#include <strata/aggregation/strength.h>

#include <algorithm>
#include <cmath>

namespace strata
{
Strength::Strength(const SparseMatrix &matrix, const double threshold)
    : threshold(threshold), root_of_row(matrix.space().zeros()), isolated(root_of_row.size())
{
  constexpr double dominance = 5;
  const Vector diagonal = matrix.diagonal();
  for (std::size_t i = 0; i < root_of_row.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    double largest_pull = 0;
    double total_pull = 0;
    for (int k = 0; k < row.length; ++k)
    {
      largest_pull = std::max(largest_pull, -row.values[k]);
      total_pull += std::max(0.0, -row.values[k]);
    }
    root_of_row[i] = std::sqrt(largest_pull);
    isolated[i] = diagonal[i] > dominance * total_pull;
  }
  root_of_column = matrix.at_columns(root_of_row);
}
} // namespace strata
