#include <strata/algebra/sparse_matrix.h>

#include "algebra/right_factor.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace strata
{
namespace
{
void multiply_rows(const LocalRows &rows, const int first, const int end, const double *x, double *result)
{
  const int *columns = rows.columns.data();
  const double *values = rows.values.data();
  // The processor's own prefetching keeps too few loads in flight for one core to draw its share of the bandwidth.
  constexpr int lookahead = 256;
  const int last = rows.starts.back();
  for (int i = first, k = rows.starts[first]; i < end; ++i)
  {
    // Two sums halve the chain of additions that wait for each other.
    double even = 0;
    double odd = 0;
    const int row_end = rows.starts[i + 1];
    const int ahead = row_end < last - lookahead ? lookahead : 0;
    for (; k + 3 < row_end; k += 4)
    {
      __builtin_prefetch(values + k + ahead);
      __builtin_prefetch(columns + k + ahead);
      even += values[k] * x[columns[k]] + values[k + 2] * x[columns[k + 2]];
      odd += values[k + 1] * x[columns[k + 1]] + values[k + 3] * x[columns[k + 3]];
    }
    for (; k < row_end; ++k)
      even += values[k] * x[columns[k]];
    result[i] = even + odd;
  }
}
} // namespace

SparseMatrix::SparseMatrix(std::shared_ptr<const Partition> rows, std::shared_ptr<const Partition> columns,
                           LocalRows given, std::vector<GlobalIndex> ghosts)
    : row_partition(std::move(rows)), column_partition(std::move(columns)), entries(std::move(given))
{
  const auto n_own = static_cast<int>(column_partition->local_size());
  for (int i = 0; !ghosts.empty() && i < static_cast<int>(entries.size()); ++i)
  {
    int last = 0;
    for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k)
      last = std::max(last, entries.columns[k] + 1);
    if (last > n_own)
      rows_with_ghosts.push_back(i);
  }
  ghost_columns = std::make_shared<Halo>(*column_partition, std::move(ghosts));
  n_all_entries = static_cast<std::uint64_t>(space().communicator().sum(entries.starts.back()));
}

void SparseMatrix::apply(const Vector &x, Vector &result) const
{
  check_length(x, column_partition->local_size());
  check_length(result, entries.size());
  std::vector<double> at_ghosts(halo().ghosts().size());
  halo().fill(x.data(), halo().shared(), at_ghosts.data());

  int first = 0;
  for (const int i : rows_with_ghosts)
  {
    multiply_rows(entries, first, i, x.data(), result.data());
    double sum = 0;
    for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k)
    {
      const std::size_t column = entries.columns[k];
      sum += entries.values[k] * *(column < x.size() ? &x[column] : &at_ghosts[column - x.size()]);
    }
    result[i] = sum;
    first = i + 1;
  }
  multiply_rows(entries, first, static_cast<int>(entries.size()), x.data(), result.data());
}

void SparseMatrix::apply_transpose(const Vector &x, Vector &result) const
{
  check_length(x, entries.size());
  check_length(result, column_partition->local_size());
  const std::size_t n_own = result.size();
  result.assign(n_local_columns(), 0);
  for (std::size_t i = 0; i < x.size(); ++i)
  {
    const double factor = x[i];
    for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k)
      result[entries.columns[k]] += entries.values[k] * factor;
  }
  halo().add_to_owners(result.data() + n_own, halo().shared(), result.data());
  result.resize(n_own);
}

void SparseMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  const Vector needed = at_columns(x);
  for (std::size_t i = 0; i < result.size(); ++i)
  {
    double sum = 0;
    for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k)
      sum += std::abs(entries.values[k]) * needed[entries.columns[k]];
    result[i] = sum;
  }
}

const Vector &SparseMatrix::diagonal_entries() const
{
  if (known_diagonal.empty())
  {
    known_diagonal.reserve(entries.size());
    for (std::size_t i = 0; i < entries.size(); ++i)
    {
      const SparseRow own = row(i);
      const std::ptrdiff_t k = std::find(own.columns, own.columns + own.length, own.index) - own.columns;
      known_diagonal.push_back(k < own.length ? own.values[k] : 0);
    }
  }
  return known_diagonal;
}

std::uint64_t SparseMatrix::pattern_hash() const
{
  if (known_hash != 0)
    return known_hash;
  // Four chains, of two numbers a step, keep up with the memory.
  std::array<std::uint64_t, 4> hashes{1, 2, 3, 4};
  const auto mix = [](std::uint64_t &hash, const std::uint64_t bits)
  { hash = (hash ^ hash >> 31U ^ bits) * 0x9E3779B97F4A7C15U; };
  const auto add = [&](const int *numbers, std::size_t n)
  {
    for (std::array<std::uint64_t, 4> words{}; n >= 8; numbers += 8, n -= 8)
    {
      std::memcpy(words.data(), numbers, sizeof(words));
      for (std::size_t k = 0; k < words.size(); ++k)
        mix(hashes[k], words[k]);
    }
    for (std::size_t k = 0; k < n; ++k)
      mix(hashes[0], numbers[k]);
  };
  add(entries.starts.data(), entries.starts.size());
  add(entries.columns.data(), entries.starts.back());
  for (const GlobalIndex ghost : halo().ghosts())
    mix(hashes[0], ghost);
  for (const std::uint64_t hash : hashes)
    mix(known_hash, hash);
  return known_hash |= 1U;
}

void SparseMatrix::remember_patterns() const
{
  if (!kept_findings)
    kept_findings = std::make_shared<Findings>();
}

void SparseMatrix::for_each_entry(const std::function<void(const MatrixEntry &)> &visit) const
{
  const std::vector<GlobalIndex> global_column = column_indices();
  for (int i = 0; i < static_cast<int>(entries.size()); ++i)
    for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k)
      visit({row_partition->first() + i, global_column[entries.columns[k]], entries.values[k]});
}

std::vector<GlobalIndex> SparseMatrix::column_indices() const
{
  auto indices = consecutive<GlobalIndex>(column_partition->local_size(), column_partition->first());
  boost::push_back(indices, halo().ghosts());
  return indices;
}

std::size_t SparseMatrix::n_local_columns() const
{
  return column_partition->local_size() + halo().ghosts().size();
}

Vector SparseMatrix::at_columns(const Vector &x) const
{
  check_length(x, column_partition->local_size());
  return halo().extended(x);
}

Vector SparseMatrix::sum_columns(const Vector &parts) const
{
  check_length(parts, n_local_columns());
  return halo().collected(parts);
}

SparseMatrixPtr make_sparse_matrix(const std::shared_ptr<const Partition> &rows,
                                   const std::shared_ptr<const Partition> &columns, LocalRows entries,
                                   LocalColumns &numbering)
{
  const std::vector<GlobalIndex> &ghosts = numbering.sort_ghosts(entries.columns);
  return std::make_shared<SparseMatrix>(rows, columns, std::move(entries), ghosts);
}

SparseMatrixPtr make_sparse_matrix(const std::shared_ptr<const Partition> &rows,
                                   const std::shared_ptr<const Partition> &columns, LocalRows entries)
{
  LocalColumns numbering(*columns);
  if (columns->communicator().size() > 1)
    std::transform(entries.columns.begin(), entries.columns.end(), entries.columns.begin(), std::ref(numbering));
  return make_sparse_matrix(rows, columns, std::move(entries), numbering);
}

SparseMatrixPtr product(const SparseMatrix &a, const SparseMatrix &b)
{
  const RightFactor right(a, b);
  RowSum sum(right.columns.size());
  LocalRows rows;
  make_room(rows, a.local_rows().columns.size());
  for (std::size_t i = 0; i < a.local_rows().size(); ++i)
  {
    const SparseRow row = a.row(i);
    for (int k = 0; k < row.length; ++k)
      sum.add(right.rows->row(row.columns[k]), row.values[k]);
    sum.drain_into(rows);
  }
  close_rows(rows);
  return std::make_shared<SparseMatrix>(a.rows(), b.columns(), std::move(rows), right.ghosts);
}

SparseMatrixPtr scaled_matrix(const SparseMatrix &matrix, const Vector &left, const Vector &right)
{
  const Vector of_column = matrix.at_columns(right);
  LocalRows rows = matrix.local_rows();
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      rows.values[k] *= left[i] * of_column[rows.columns[k]];
  return std::make_shared<SparseMatrix>(matrix.rows(), matrix.columns(), std::move(rows), matrix.halo().ghosts());
}

SparseMatrixPtr shifted_matrix(const SparseMatrix &matrix, const Vector &shifts)
{
  LocalRows rows = matrix.local_rows();
  for (int i = 0; i < static_cast<int>(rows.size()); ++i)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      rows.values[k] += rows.columns[k] == i ? shifts[i] : 0;
  return std::make_shared<SparseMatrix>(matrix.rows(), matrix.columns(), std::move(rows), matrix.halo().ghosts());
}
} // namespace strata
