#include "algebra/summed_weights.h"
#include "base/ranges.h"

#include <strata/algebra/difference_form.h>

#include <cmath>

namespace strata
{
namespace
{
/// Sends each tie to the owner of its unknown, and merges those that lead to the same value.
std::vector<Tie> own_ties(const std::vector<Tie> &ties, const Partition &partition)
{
  std::vector<std::vector<Tie>> for_rank(partition.communicator().size());
  for (const Tie &tie : ties)
    for_rank[partition.owner(tie.unknown)].push_back(tie);
  return sum_weights_by(partition.communicator().exchange(for_rank),
                        [](const Tie &tie) { return std::pair(tie.unknown, tie.fixed_value); });
}

/// With the compensation of Neumaier (1974), so that it is the sum of the entries as they are stored.
double exact_sum(const SparseRow &row)
{
  double sum = 0;
  double lost = 0;
  for (int k = 0; k < row.length; ++k)
  {
    const double value = row.values[k];
    const double next = sum + value;
    lost += std::abs(sum) >= std::abs(value) ? (sum - next) + value : (value - next) + sum;
    sum = next;
  }
  return sum + lost;
}

class SparseDifferenceForm final : public DifferenceForm
{
public:
  SparseDifferenceForm(SparseMatrixPtr system_matrix, SystemRemainder remainder, const bool are_sums_true)
      : matrix(std::move(system_matrix)), rest(std::move(remainder)), are_sums_true(are_sums_true)
  {
    rest.ties = own_ties(rest.ties, matrix->space());
  }

  void apply(const Vector &y, Vector &result) const override
  {
    const Vector at_columns = matrix->at_columns(y);
    for (std::size_t i = 0; i < y.size(); ++i)
    {
      const SparseRow row = matrix->row(i);
      double sum = rest.row_sums[i] * y[i];
      for (int k = 0; k < row.length; ++k)
        sum += row.values[k] * (at_columns[row.columns[k]] - y[i]);
      result[i] = sum;
    }
    for (const Tie &tie : rest.ties)
      result[place(tie)] += tie.weight * y[place(tie)];
  }

  Vector rhs(const double offset) const override
  {
    Vector result = rest.load;
    add_scaled(result, -offset, rest.row_sums);
    for (const Tie &tie : rest.ties)
      result[place(tie)] += tie.weight * (tie.fixed_value - offset);
    return result;
  }

  double energy(const Vector &y, const double offset) const override
  {
    const Vector at_columns = matrix->at_columns(y);
    double sum = rest.fixed_energy;
    for (std::size_t i = 0; i < y.size(); ++i)
    {
      const SparseRow row = matrix->row(i);
      double of_row = rest.row_sums[i] * (offset + y[i]) * (offset + y[i]);
      for (int k = 0; k < row.length; ++k)
      {
        const double step = at_columns[row.columns[k]] - y[i];
        of_row -= row.values[k] * step * step / 2;
      }
      sum += of_row;
    }
    for (const Tie &tie : rest.ties)
    {
      const double step = (tie.fixed_value - offset) - y[place(tie)];
      sum += tie.weight * step * step;
    }
    return matrix->space().communicator().sum(sum);
  }

  bool has_true_row_sums() const override { return are_sums_true; }

private:
  std::size_t place(const Tie &tie) const { return tie.unknown - matrix->space().first(); }

  SparseMatrixPtr matrix;
  SystemRemainder rest;
  bool are_sums_true;
};
} // namespace

std::shared_ptr<const DifferenceForm> make_difference_form(SparseMatrixPtr matrix, SystemRemainder remainder)
{
  return std::make_shared<SparseDifferenceForm>(std::move(matrix), std::move(remainder), true);
}

std::shared_ptr<const DifferenceForm> make_difference_form(SparseMatrixPtr matrix, const Vector &rhs)
{
  SystemRemainder remainder{rhs, {}};
  for (std::size_t i = 0; i < rhs.size(); ++i)
    remainder.row_sums.push_back(exact_sum(matrix->row(i)));
  return std::make_shared<SparseDifferenceForm>(std::move(matrix), std::move(remainder), false);
}
} // namespace strata
