// P'AP for distributed sparse matrices. A rank first fetches the rows of P that its ghosts stand for. The rest is
// local, but for the rows of the result that belong to other ranks.

#include <strata/algebra/sparse_matrix.h>

#include "algebra/counting_sort.h"
#include "algebra/right_factor.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <array>
#include <cstring>
#include <utility>

namespace strata
{
/// What P'AP on one rank needs besides the values of A.
struct ProductPatterns
{
  /// The hash of the pattern of A, or 0.
  std::uint64_t of_matrix = 0;
  LocalRows restriction = {};
  /// The patterns of P'A and of P'AP.
  std::vector<std::size_t> half_starts = {};
  Buffer<int> half_columns = {};
  LocalRows whole = {};
};

namespace
{
/// Of the first rows.
LocalRows transposed(const LocalRows &rows, const std::size_t n_rows, const std::size_t n_columns)
{
  const auto for_each = [&](const auto &visit)
  {
    for (std::size_t i = 0; i < n_rows; ++i)
      for (int k = rows.starts[i], end = rows.starts[i + 1]; k < end; ++k)
        visit(rows.columns[k], i, rows.values[k]);
  };
  LocalRows result;
  result.starts = sort_into_rows<int>(n_columns, for_each, result.columns, result.values);
  return result;
}

/// Multiples of short rows, one after another. A loop over such a row would mostly end where the processor does
/// not expect it. So a fixed number of entries is copied, and those too many are overwritten by the next row.
class Terms
{
public:
  explicit Terms(const LocalRows &rows)
      : starts(rows.starts.data()),
        row_columns(rows.columns.data()),
        row_values(rows.values.data()),
        n_entries(rows.starts.back())
  {
  }

  /// The last argument adds a multiple of a row to the sum.
  template <typename Adder>
  void append(const int i, const double factor, const Adder &add)
  {
    const int first = starts[i];
    const int length = starts[i + 1] - first;
    if (length > width || first + width > n_entries)
    {
      add({i, length, row_values + first, row_columns + first}, factor);
      return;
    }
    using Pair [[gnu::vector_size(16)]] = double;
    const int place = n_terms;
    std::memcpy(&columns[place], row_columns + first, width * sizeof(int));
    for (int k = 0; k < width; k += 2)
    {
      Pair pair;
      std::memcpy(&pair, row_values + first + k, sizeof(pair));
      pair *= factor;
      std::memcpy(&values[place + k], &pair, sizeof(pair));
    }
    n_terms = place + length;
    if (n_terms > batch)
      flush(add);
  }

  template <typename Adder>
  void flush(const Adder &add)
  {
    add({0, std::exchange(n_terms, 0), values.data(), columns.data()}, 1);
  }

private:
  static constexpr int width = 8;
  static constexpr int batch = 512;
  const int *starts;
  const int *row_columns;
  const double *row_values;
  int n_entries;
  int n_terms = 0;
  std::array<int, batch + width> columns{};
  std::array<double, batch + width> values{};
};

/// Calls add(row of A, weight) for the terms of one row of P'A.
template <typename Adder>
void for_each_term(const SparseMatrix &matrix, const LocalRows &restriction, const std::size_t i, const Adder &add)
{
  for (int k = restriction.starts[i], end = restriction.starts[i + 1]; k < end; ++k)
  {
    prefetch(matrix.row(restriction.columns[std::min(k + 6, restriction.starts.back() - 1)]));
    add(matrix.row(restriction.columns[k]), restriction.values[k]);
  }
}

/// One row of P'A at a time, which is multiplied by P at once. So neither P'A nor AP is ever stored.
LocalRows multiply_and_find_patterns(const SparseMatrix &matrix, const RightFactor &p, ProductPatterns *to_keep)
{
  ProductPatterns found{0, transposed(*p.rows, matrix.local_rows().size(), p.columns.size()), {0}};
  if (to_keep != nullptr)
    found.half_columns.reserve(2 * matrix.local_rows().columns.size());
  RowSum fine(p.rows->size());
  RowSum coarse(p.columns.size());
  Terms terms(*p.rows);
  const auto add_terms = [&](const SparseRow &row, const double factor) { coarse.add(row, factor); };
  LocalRows rows;
  make_room(rows, matrix.local_rows().columns.size());
  for (std::size_t i = 0; i < found.restriction.size(); ++i)
  {
    for_each_term(matrix, found.restriction, i,
                  [&](const SparseRow &row, const double weight) { fine.add(row, weight); });
    if (to_keep != nullptr)
    {
      found.half_columns.insert(found.half_columns.end(), fine.columns(), fine.columns() + fine.size());
      found.half_starts.push_back(found.half_columns.size());
    }
    fine.drain([&](const int j, const double value) { terms.append(j, value, add_terms); });
    terms.flush(add_terms);
    coarse.drain_into(rows);
  }
  close_rows(rows);
  if (to_keep != nullptr)
  {
    found.of_matrix = matrix.pattern_hash();
    found.whole = {rows.starts, rows.columns};
    *to_keep = std::move(found);
  }
  return rows;
}

/// y += factor row
void add_to_dense(const SparseRow &row, const double factor, double *y)
{
#pragma GCC unroll 4
  for (int k = 0; k < row.length; ++k)
    y[row.columns[k]] += factor * row.values[k];
}

/// The same sums in the same order. Without the lists of columns they take less than half the time.
LocalRows multiply_in_patterns(const SparseMatrix &matrix, const RightFactor &p, const ProductPatterns &known)
{
  Vector fine(p.rows->size());
  Vector coarse(p.columns.size());
  Terms terms(*p.rows);
  const auto add_terms = [&](const SparseRow &row, const double factor)
  { add_to_dense(row, factor, coarse.data()); };
  LocalRows rows{known.whole.starts, known.whole.columns, Buffer<double>(known.whole.columns.size())};
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    for_each_term(matrix, known.restriction, i,
                  [&](const SparseRow &row, const double weight) { add_to_dense(row, weight, fine.data()); });
    for (std::size_t k = known.half_starts[i]; k < known.half_starts[i + 1]; ++k)
      terms.append(known.half_columns[k], std::exchange(fine[known.half_columns[k]], 0), add_terms);
    terms.flush(add_terms);
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      rows.values[k] = std::exchange(coarse[rows.columns[k]], 0);
  }
  return rows;
}

/// The matrix of which each rank has a part in the rows of all local columns of the factor.
SparseMatrixPtr sum_over_ranks(LocalRows parts, const RightFactor &factor,
                               const std::shared_ptr<const Partition> &coarse)
{
  const Communicator &communicator = coarse->communicator();

  std::vector<std::vector<MatrixEntry>> for_rank(communicator.size());
  for (std::size_t i = coarse->local_size(); i < parts.size(); ++i)
  {
    const GlobalIndex row = factor.columns.index_of(i);
    std::vector<MatrixEntry> &entries = for_rank[coarse->owner(row)];
    for (int k = parts.starts[i]; k < parts.starts[i + 1]; ++k)
      entries.push_back({row, factor.columns.index_of(parts.columns[k]), parts.values[k]});
  }
  std::vector<MatrixEntry> received = communicator.exchange(for_rank);
  const auto by_row = [](const MatrixEntry &a, const MatrixEntry &b) { return a.row < b.row; };
  boost::stable_sort(received, by_row);

  LocalRows rows;
  make_room(rows, parts.starts[coarse->local_size()] + received.size());
  LocalColumns columns(*coarse);
  std::vector<MatrixEntry> terms;
  auto next = received.begin();
  for (std::size_t i = 0; i < coarse->local_size(); ++i)
  {
    const SparseRow own = parts.row(i);
    int end = rows.starts.back();
    terms.clear();
    for (; next != received.end() && next->row == coarse->first() + own.index; ++next)
      terms.push_back(*next);
    if (terms.empty())
    {
      std::transform(own.columns, own.columns + own.length, rows.columns.begin() + end,
                     [&](const int column) { return columns(factor.columns.index_of(column)); });
      std::copy_n(own.values, own.length, rows.values.begin() + end);
      rows.starts.push_back(end + own.length);
      continue;
    }
    for (int k = 0; k < own.length; ++k)
      terms.push_back({own.index, factor.columns.index_of(own.columns[k]), own.values[k]});
    boost::sort(terms, [](const MatrixEntry &a, const MatrixEntry &b) { return a.column < b.column; });
    for (const MatrixEntry &term : terms)
      if (end > rows.starts.back() && rows.columns[end - 1] == columns(term.column))
        rows.values[end - 1] += term.value;
      else
      {
        rows.columns[end] = columns(term.column);
        rows.values[end++] = term.value;
      }
    rows.starts.push_back(end);
  }
  close_rows(rows);
  return make_sparse_matrix(coarse, coarse, std::move(rows), columns);
}
} // namespace

SparseMatrixPtr galerkin_product(const SparseMatrix &matrix, const SparseMatrix &prolongation)
{
  const RightFactor p(matrix, prolongation);
  SparseMatrix::Findings *findings = prolongation.findings();
  if (findings != nullptr && !findings->product)
    findings->product = std::make_shared<ProductPatterns>();
  ProductPatterns *known = findings != nullptr ? findings->product.get() : nullptr;
  LocalRows rows = known != nullptr && known->of_matrix == matrix.pattern_hash()
                       ? multiply_in_patterns(matrix, p, *known)
                       : multiply_and_find_patterns(matrix, p, known);

  const std::shared_ptr<const Partition> &partition = prolongation.columns();
  if (partition->communicator().size() > 1)
    return sum_over_ranks(std::move(rows), p, partition);
  return std::make_shared<SparseMatrix>(partition, partition, std::move(rows), p.ghosts);
}
} // namespace strata
