#include <strata/aggregation/prolongators.h>

#include <strata/algebra/builders.h>

#include <algorithm>

namespace strata
{
namespace
{
/// (identity I - damping R) T. The rows of R, which has the columns of the matrix, come from the last argument.
template <typename Rows>
SparseMatrixPtr smooth_aggregates(const SparseMatrix &matrix, const Aggregates &aggregates, const double identity,
                                  const double damping, const Rows &rows)
{
  const Vector aggregate_of_column = matrix.at_columns(aggregates.of_unknown);
  CompressedRows prolongator;
  prolongator.reserve(4 * aggregates.of_unknown.size());
  for (std::size_t i = 0; i < aggregates.of_unknown.size(); ++i, prolongator.end_row())
  {
    if (aggregates.of_unknown[i] < 0)
      continue;
    prolongator.append(static_cast<GlobalIndex>(aggregates.of_unknown[i]), identity);
    const SparseRow row = rows.row(i);
    for (int k = 0; k < row.length; ++k)
      if (const double aggregate = aggregate_of_column[row.columns[k]]; row.values[k] != 0 && aggregate >= 0)
        prolongator.add(static_cast<GlobalIndex>(aggregate), -damping * row.values[k]);
  }
  return prolongator.to_matrix(matrix.rows(), aggregates.coarse);
}

/// D^-1 F - I
CompressedRows scaled_filter(const SparseMatrix &matrix, const Strength &strength)
{
  CompressedRows filter;
  filter.reserve(matrix.n_entries() / matrix.space().communicator().size());
  for (std::size_t i = 0; i < matrix.space().local_size(); ++i, filter.end_row())
  {
    const SparseRow row = matrix.row(i);
    double sum = 0;
    double kept_pull = 0;
    for (int k = 0; k < row.length; ++k)
    {
      sum += row.values[k];
      kept_pull -= strength.may_spread(row, k) ? row.values[k] : 0;
    }
    // A negative row sum would cost the diagonal its dominance.
    const double diagonal = kept_pull + std::max(sum, 0.0);
    for (int k = 0; k < row.length; ++k)
      if (strength.may_spread(row, k))
        filter.append(row.columns[k], row.values[k] / diagonal);
  }
  return filter;
}

/// Of D^-1 F, by a few steps of the power method, which fall short by about a tenth. It lies between 1 and 2.
double spectral_radius(const SparseMatrix &matrix, const CompressedRows &filter)
{
  const Space &space = matrix.space();
  Vector x = space.random(0);
  double length = 0;
  for (unsigned step = 0; step < 5; ++step)
  {
    length = space.norm(x);
    const Vector at_columns = matrix.at_columns(x);
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      const SparseRow row = filter.row(i);
      double sum = x[i];
      for (int k = 0; k < row.length; ++k)
        sum += row.values[k] * at_columns[row.columns[k]];
      x[i] = sum;
    }
  }
  return std::clamp(1.1 * space.norm(x) / length, 1.0, 2.0);
}
} // namespace

SparseMatrixPtr plain_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates, const double lambda)
{
  return smooth_aggregates(matrix, aggregates, 1, 4 / (3 * lambda), matrix);
}

SparseMatrixPtr filtered_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates,
                                     const Strength &strength)
{
  const CompressedRows filter = scaled_filter(matrix, strength);
  const double damping = 1.25 / spectral_radius(matrix, filter);
  return smooth_aggregates(matrix, aggregates, 1 - damping, damping, filter);
}

double gershgorin_bound(const Matrix &matrix)
{
  Vector sums = matrix.space().zeros();
  matrix.apply_absolute(matrix.space().constant(1), sums);
  return matrix.space().communicator().max(sums.empty() ? 0 : *std::max_element(sums.begin(), sums.end()));
}
} // namespace strata
