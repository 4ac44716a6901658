#include "aggregation/prolongators.h"

#include "algebra/halo.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <array>
#include <cmath>

namespace strata
{
namespace
{
/// The entries of F off the diagonal, for one row after another. Those that are filtered out stay as zeros.
class Filter
{
public:
  struct Row
  {
    SparseRow entries;
    int n_kept;
    /// Of the diagonal entry of F, or 0 if nothing is kept.
    double inverse;
  };

  Filter(const SparseMatrix &matrix, const Strength &strength) : matrix(matrix), strength(strength) {}

  /// It holds until the next call.
  Row row(const std::size_t i)
  {
    const SparseRow all = matrix.row(i);
    if (values.size() < static_cast<std::size_t>(all.length))
      values.resize(all.length);
    double *__restrict kept = values.data();
    double sum = 0, pull = 0;
    int n_kept = 0;
    for (int k = 0; k < all.length; ++k)
    {
      const int is_kept = static_cast<int>(strength.may_spread(all, k));
      sum += all.values[k];
      pull -= kept[k] = all.values[k] * is_kept;
      n_kept += is_kept;
    }
    // A negative row sum would cost the diagonal its dominance.
    return {{all.index, all.length, kept, all.columns}, n_kept, n_kept > 0 ? 1 / (std::max(sum, 0.0) + pull) : 0};
  }

private:
  const SparseMatrix &matrix;
  const Strength &strength;
  std::vector<double> values;
};

/// A row of the smoother: identity I - damping R, where R has the columns of the matrix.
struct SmootherRow
{
  double identity, damping;
  SparseRow entries;
};

/// S T, where the function gives the rows of S. An entry of at most the given size joins that of the own
/// aggregate.
template <typename RowOf>
SparseMatrixPtr smooth_aggregates(const SparseMatrix &matrix, const Aggregates &aggregates,
                                  const double negligible, const RowOf &row_of)
{
  // The aggregates that this rank meets, as local columns. One more stands for none.
  const Vector numbers = matrix.at_columns(aggregates.of_unknown);
  LocalColumns numbering(*aggregates.coarse);
  Buffer<int> column_of(numbers.size());
  for (std::size_t j = 0; j < numbers.size(); ++j)
    column_of[j] = numbering(static_cast<GlobalIndex>(numbers[j]));
  const std::vector<GlobalIndex> &ghosts = numbering.sort_ghosts(column_of);
  const auto none = static_cast<int>(numbering.size());
  std::replace(column_of.begin(), column_of.end(), -1, none);

  LocalRows prolongator;
  prolongator.starts.reserve(aggregates.of_unknown.size() + 1);
  make_room(prolongator, matrix.local_rows().columns.size());
  RowSum sum(none + 1);
  for (std::size_t i = 0; i < aggregates.of_unknown.size(); ++i)
  {
    const int first = prolongator.starts.back();
    int end = first;
    if (const int own = column_of[i]; own != none)
    {
      const auto [identity, damping, row] = row_of(i);
      sum.add(own, identity);
      sum.add(row, -damping, [of_column = column_of.data()](const int j) { return of_column[j]; });
      make_room(prolongator, sum.size());
      double left_out = 0;
      sum.drain(
          [&](const int column, const double value)
          {
            const int is_kept = static_cast<int>(std::abs(value) > negligible) | static_cast<int>(column == own);
            const int is_real = static_cast<int>(column != none);
            prolongator.columns[end] = column;
            prolongator.values[end] = value;
            end += is_kept & is_real;
            left_out += value * ((1 - is_kept) & is_real);
          });
      prolongator.values[first] += left_out;
    }
    prolongator.starts.push_back(end);
  }
  close_rows(prolongator);
  return std::make_shared<SparseMatrix>(matrix.rows(), aggregates.coarse, std::move(prolongator), ghosts);
}

/// Of D^-1 F. It lies between 1 and 2.
double filter_radius(const SparseMatrix &matrix, const Strength &strength)
{
  Filter filter(matrix, strength);
  LocalRows kept;
  make_room(kept, matrix.local_rows().columns.size());
  for (std::size_t i = 0; i < matrix.space().local_size(); ++i)
  {
    const auto [row, n_kept, inverse] = filter.row(i);
    for (int k = 0, place = kept.starts.back(); k < row.length; place += static_cast<int>(row.values[k++] != 0))
    {
      kept.columns[place] = row.columns[k];
      kept.values[place] = inverse * row.values[k];
    }
    kept.starts.push_back(kept.starts.back() + n_kept);
  }
  close_rows(kept);
  const SparseMatrix off_diagonal(matrix.rows(), matrix.rows(), std::move(kept), matrix.halo().ghosts());
  Vector product = matrix.space().zeros();
  const auto apply = [&](Vector &x)
  {
    off_diagonal.apply(x, product);
    add_scaled(x, 1, product);
  };
  return std::clamp(estimate_spectral_radius(matrix.space(), apply), 1.0, 2.0);
}
} // namespace

double estimate_spectral_radius(const Space &space, const std::function<void(Vector &)> &apply_in_place)
{
  Vector x = space.random(0);
  double length = 0;
  for (unsigned step = 0; step < 5; ++step)
  {
    length = space.norm(x);
    apply_in_place(x);
  }
  return 1.1 * space.norm(x) / length;
}

SparseMatrixPtr plain_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates, const double lambda)
{
  return smooth_aggregates(matrix, aggregates, 0,
                           [&](const std::size_t i) {
                             return SmootherRow{1, 4 / (3 * lambda), matrix.row(i)};
                           });
}

SparseMatrixPtr filtered_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates,
                                     const Strength &strength)
{
  const double damping = 1.25 / filter_radius(matrix, strength);
  Filter filter(matrix, strength);
  return smooth_aggregates(
      matrix, aggregates, 0,
      [&](const std::size_t i)
      {
        const Filter::Row row = filter.row(i);
        return SmootherRow{strength.is_hub(i) ? 1 : 1 - damping, damping * row.inverse, row.entries};
      });
}

SparseMatrixPtr lean_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates,
                                 const Strength &strength)
{
  // The damping is about 4/3 over the spectral radius, which is 2 along a chain and falls as neighbours are added.
  constexpr std::array<double, 6> dampings{0.67, 0.67, 0.67, 0.72, 0.75, 0.8};
  constexpr double negligible = 0.04;
  Filter filter(matrix, strength);
  return smooth_aggregates(
      matrix, aggregates, negligible,
      [&](const std::size_t i)
      {
        const Filter::Row row = filter.row(i);
        const double damping = dampings[std::min(row.n_kept, 5)];
        return SmootherRow{strength.is_hub(i) ? 1 : 1 - damping, damping * row.inverse, row.entries};
      });
}

double gershgorin_bound(const Matrix &matrix)
{
  Vector sums = matrix.space().zeros();
  matrix.apply_absolute(matrix.space().constant(1), sums);
  return matrix.space().communicator().max(sums.empty() ? 0 : *boost::max_element(sums));
}
} // namespace strata
