#include "formats/matrices/file_matrix.h"

#include "algebra/counting_sort.h"
#include "algebra/halo.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "formats/matrices/entry_rounding.h"
#include "formats/matrices/matrix_market.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// It sums repeats, in the order of the file.
void sort_each_row(LocalRows &rows)
{
  std::vector<std::pair<int, double>> entries;
  int end = 0;
  for (std::size_t i = 0, first = 0; i < rows.size(); ++i)
  {
    entries.clear();
    for (const std::size_t last = rows.starts[i + 1]; first < last; ++first)
      entries.emplace_back(rows.columns[first], rows.values[first]);
    const auto by_column = [](const auto &a, const auto &b) { return a.first < b.first; };
    if (!std::is_sorted(entries.begin(), entries.end(), by_column))
      boost::stable_sort(entries, by_column);
    for (const auto &[column, value] : entries)
      if (end > rows.starts[i] && rows.columns[end - 1] == column)
        rows.values[end - 1] += value;
      else
      {
        rows.columns[end] = column;
        rows.values[end++] = value;
      }
    rows.starts[i + 1] = end;
  }
  close_rows(rows);
}

/// This rank's range of the rows, in the order of the file. The columns of a row are local ones, and ascend. All
/// public functions are collective.
class RowsInFile
{
public:
  RowsInFile(MatrixMarketPart part, std::shared_ptr<const Partition> range)
      : partition(std::move(range)),
        communicator(partition->communicator()),
        n(static_cast<int>(partition->local_size())),
        numbering(*partition)
  {
    part.send_to_owners(*partition);
    communicator.agree_on_errors(
        [&]
        {
          if (part.entries.size() > most_local_entries / (part.size.is_symmetric ? 2 : 1))
            throw InputError("a rank would have more entries than its 32-bit indices can count. Use more ranks.");
        });
    rows.starts = sort_into_rows<int>(
        n, [&](const auto &visit) { part.for_each_own(*partition, visit); }, rows.columns, rows.values);
    part.entries = std::vector<MatrixEntry>();
    boost::transform(rows.columns, rows.columns.begin(), std::ref(numbering));
    halo = std::make_unique<Halo>(*partition, numbering.sort_ghosts(rows.columns));
    sort_each_row(rows);
    for (int i = 0; i < n; ++i)
      diagonal.push_back(find_entry(i, i) >= 0 ? rows.values[find_entry(i, i)] : 0);
    diagonal = halo->extended(std::move(diagonal));
  }

  /// Many programs hold an unknown by replacing its row, and leave its column as it is.
  std::vector<FileMatrix::HeldEntry> clear_held_columns()
  {
    std::vector<char> is_held(n);
    for (int i = 0; i < n; ++i)
    {
      const SparseRow row = rows.row(i);
      is_held[i] =
          diagonal[i] != 0 && std::count(row.values, row.values + row.length, 0.0) == row.length - 1 ? 1 : 0;
    }
    is_held = halo->extended(std::move(is_held));
    std::vector<FileMatrix::HeldEntry> cleared;
    int end = 0;
    for (int i = 0, k = 0; i < n; rows.starts[++i] = end)
      for (; k < rows.starts[i + 1]; ++k)
        if (const int j = rows.columns[k]; j == i || is_held[i] + is_held[j] == 0)
        {
          rows.columns[end] = j;
          rows.values[end++] = rows.values[k];
        }
        else if (rows.values[k] != 0)
          cleared.push_back({{numbering.index_of(i), numbering.index_of(j), rows.values[k]}, diagonal[j]});
    close_rows(rows);
    return cleared;
  }

  /// An entry and its mirror image that were rounded apart become their mean. Returns the number of such pairs.
  double make_symmetric(const bool has_full_digits)
  {
    const std::vector<Mismatch> mismatches = find_mismatches();
    if (!communicator.any(!mismatches.empty()))
      return 0;
    const EntryRounding rounding(rows.values, has_full_digits, communicator);
    communicator.agree_on_errors(
        [&]
        {
          for (const auto &[i, k, mirrored] : mismatches)
          {
            double &value = rows.values[k];
            const double other = std::isnan(mirrored) ? 0 : mirrored;
            if (!(std::abs(value - mirrored) <= 1.01 * (rounding.of(value) + rounding.of(other))))
              throw InputError("the matrix is not symmetric: entry " + name_of(i, rows.columns[k]) + " is " +
                               to_text(value, 12) + ", but " + name_of(rows.columns[k], i) + " is " +
                               to_text(other, 12) + ".");
            value = (value + other) / 2;
          }
        });
    return communicator.sum(static_cast<double>(mismatches.size())) / 2;
  }

  /// What shows without factorizing: the 1 x 1 and 2 x 2 minors.
  void check_minors() const
  {
    const std::string verdict = "the matrix is not positive definite: ";
    if (!communicator.any(any_of(diagonal, [](const double entry) { return entry >= 0; })))
      throw InputError(
          verdict +
          "all its diagonal entries are negative. Change the sign of the matrix and of the right-hand side.");
    const auto for_each_row = [&](const auto &check)
    {
      communicator.agree_on_errors(
          [&]
          {
            for (int i = 0; i < n; ++i)
              check(i, rows.row(i));
          });
    };
    for_each_row(
        [&](const int i, const SparseRow &row)
        {
          if (!(diagonal[i] > 0))
            throw InputError(verdict + "its diagonal entry " + name_of(i, i) + " is " + to_text(diagonal[i]) +
                             ".");
          if (!std::isfinite(std::accumulate(row.values, row.values + row.length, 0.0) + diagonal[i]))
            throw InputError("the entries of row " + std::to_string(numbering.index_of(i) + 1) +
                             " are too large to add up.");
        });
    const auto roots = mapped<double>(diagonal, [](const double entry) { return std::sqrt(entry); });
    for_each_row(
        [&](const int i, const SparseRow &row)
        {
          for (int k = 0; k < row.length; ++k)
            if (std::abs(row.values[k]) > (1 + 1e-12) * roots[i] * roots[row.columns[k]])
              throw InputError(verdict + "entry " + name_of(i, row.columns[k]) +
                               " outweighs the two diagonal entries.");
        });
  }

  SparseMatrixPtr finish() &&
  {
    return std::make_shared<SparseMatrix>(partition, partition, std::move(rows), halo->ghosts());
  }

private:
  struct Mismatch
  {
    int row, entry;
    /// No number if the file has none.
    double mirrored;
  };

  std::vector<Mismatch> find_mismatches() const
  {
    std::vector<std::vector<MatrixEntry>> for_rank(communicator.size());
    for (int i = 0; i < n; ++i)
      for (int k = rows.starts[i + 1] - 1; k >= rows.starts[i] && rows.columns[k] >= n; --k)
      {
        const GlobalIndex other = numbering.index_of(rows.columns[k]);
        for_rank[partition->owner(other)].push_back({other, numbering.index_of(i), rows.values[k]});
      }
    const std::vector<GlobalIndex> &ghosts = halo->ghosts();
    std::vector<double> from_others(ghosts.empty() ? 0 : rows.values.size(), NAN);
    for (const MatrixEntry &entry : communicator.exchange(for_rank))
      if (const auto ghost = boost::lower_bound(ghosts, entry.column);
          ghost != ghosts.end() && *ghost == entry.column)
        if (const int k = find_entry(static_cast<int>(entry.row - partition->first()),
                                     n + static_cast<int>(ghost - ghosts.begin()));
            k >= 0)
          from_others[k] = entry.value;

    std::vector<Mismatch> mismatches;
    for (int i = 0; i < n; ++i)
      for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      {
        const int j = rows.columns[k], place = j < n ? find_entry(j, i) : -1;
        const double mirrored = j >= n ? from_others[k] : place >= 0 ? rows.values[place] : NAN;
        const double other = std::isnan(mirrored) ? 0 : mirrored;
        if (rows.values[k] != other &&
            !(std::abs(rows.values[k] - other) <=
              1e-10 * (std::sqrt(std::abs(diagonal[i])) * std::sqrt(std::abs(diagonal[j])))))
          mismatches.push_back({i, k, mirrored});
      }
    return mismatches;
  }

  /// -1 if the row has no such entry.
  int find_entry(const int row, const int column) const
  {
    const int *first = rows.columns.data(), *end = first + rows.starts[row + 1];
    const int *place = std::lower_bound(first + rows.starts[row], end, column);
    return place != end && *place == column ? static_cast<int>(place - first) : -1;
  }

  std::string name_of(const int row, const int column) const
  {
    return "(" + std::to_string(numbering.index_of(row) + 1) + ", " +
           std::to_string(numbering.index_of(column) + 1) + ")";
  }

  std::shared_ptr<const Partition> partition;
  Communicator communicator;
  int n;
  LocalColumns numbering;
  LocalRows rows;
  std::unique_ptr<const Halo> halo;
  /// At all columns.
  std::vector<double> diagonal;
};
} // namespace

FileMatrix::FileMatrix(const MappedFile &file, const unsigned block_size, const Communicator &communicator)
{
  const auto check_size = [&](const MatrixMarketSize &size)
  {
    if (size.n_rows != size.n_columns)
      throw InputError("the matrix is not square: it has " + std::to_string(size.n_rows) + " rows and " +
                       std::to_string(size.n_columns) + " columns.");
    if (static_cast<std::size_t>(size.n_rows) > file.size())
      throw InputError("the file is truncated, or the matrix is not positive definite: it is too short to hold " +
                       std::to_string(size.n_rows) + " diagonal entries.");
    if (size.n_rows > std::numeric_limits<int>::max())
      throw InputError("it has " + std::to_string(size.n_rows) + " rows, and the limit is 2^31.");
  };
  MatrixMarketPart part = read_matrix_market(file, check_size, communicator);
  const MatrixMarketSize size = part.size;
  has_full_digits = part.has_full_digits;
  // A size that does not fit is the fault of another key.
  const int block = size.n_rows % block_size == 0 ? static_cast<int>(block_size) : 1;
  const auto [first, end] = even_range(communicator, size.n_rows / block);
  RowsInFile in_file(std::move(part), std::make_shared<Partition>(communicator, block * (end - first)));
  if (!size.is_symmetric)
  {
    to_held = in_file.clear_held_columns();
    if (const double n = communicator.sum(static_cast<double>(to_held.size())); n > 0)
      notes.push_back("rows with nothing but a diagonal entry hold their unknowns, so the " + to_text(n, 15) +
                      " other entries of their columns go to the right-hand side");
    if (const double n = in_file.make_symmetric(has_full_digits); n > 0)
      notes.push_back("the two triangles of the matrix differ in the last digit of " +
                      counted(static_cast<std::size_t>(n), "pair") + " of entries, whose means are used");
  }
  in_file.check_minors();
  rows = share_out_rows(std::move(in_file).finish(), block);
}
} // namespace strata
