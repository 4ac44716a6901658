#include <strata/aggregation/strength.h>

#include <algorithm>
#include <cmath>

namespace strata
{
Strength::Strength(const SparseMatrix &matrix, const double threshold, const bool is_lenient)
    : root_of_row(matrix.space().zeros()), spreading_bar(root_of_row.size()), roles(root_of_row.size())
{
  constexpr double dominance = 5;
  const double mean_length =
      static_cast<double>(matrix.n_entries()) / static_cast<double>(matrix.space().n_unknowns());
  const double longest_ordinary = std::max(100.0, 15 * mean_length);
  const Vector &diagonal = matrix.diagonal_entries();
  for (std::size_t i = 0; i < root_of_row.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    double lowest = 0;
    double largest_push = 0;
    double sum = 0;
    double size = 0;
    for (int k = 0; k < row.length; ++k)
    {
      const double value = row.values[k] * static_cast<double>(row.columns[k] != row.index);
      largest_push = std::max(largest_push, value);
      lowest = std::min(lowest, value);
      sum += value;
      size += std::abs(value);
    }
    const double total_pull = (size - sum) / 2;
    roles[i] = diagonal[i] > dominance * total_pull ? Role::isolated
               : row.length > longest_ordinary      ? Role::hub
                                                    : Role::ordinary;
    const double largest_pull = -lowest;
    const double base = threshold * largest_pull;
    const double push_share = total_pull > 0 ? (size + sum) / (2 * total_pull) : 0;
    const double lift = is_lenient ? 4 * largest_pull * std::max(0.0, push_share - 0.12) : 3 * largest_push;
    const double highest_bar = is_lenient ? std::min(1.15 * threshold, 0.99) * largest_pull : base;
    root_of_row[i] = is_hub(i) ? HUGE_VAL : std::sqrt(std::min(highest_bar, base / (is_lenient ? 3 : 2) + lift));
    spreading_bar[i] = is_hub(i) ? HUGE_VAL : std::min(highest_bar, base / 5 + lift);
  }
  root_of_column = matrix.at_columns(root_of_row);
}
} // namespace strata
