#include "given_matrix/given_matrix.h"

#include "algebra/halo.h"
#include "algebra/probe_bits.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "given_matrix/entry_rounding.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// Two entries of the matrix with a unit diagonal count as equal if they differ by no more.
constexpr double same_entries = 1e-10;

/// This rank's rows, with local columns. A sound matrix costs two passes over them. They only find out whether
/// something is amiss, and leave it to slower ones to say what. All public functions are collective.
class RowsUnderTest
{
public:
  RowsUnderTest(LocalRows given, const std::vector<int> &own_numbers, const MatrixOrigin &origin,
                const Communicator &communicator)
      : origin(origin),
        communicator(communicator),
        partition(std::make_shared<Partition>(communicator, given.size())),
        n(static_cast<int>(given.size())),
        numbering(*partition),
        rows(std::move(given))
  {
    if (communicator.size() > 1)
      boost::transform(rows.columns, rows.columns.begin(), std::ref(numbering));
    halo = std::make_unique<Halo>(*partition, numbering.sort_ghosts(rows.columns));
    numbers = halo->extended(own_numbers);
    communicator.agree_on_errors([&] { read_rows(); });
    diagonal = halo->extended(std::move(diagonal));
  }

  /// Returns them, or null.
  SparseMatrixPtr take_held_columns()
  {
    if (!communicator.any(boost::count(is_held, 1) > 0))
      return nullptr;
    is_held = halo->extended(std::move(is_held));
    LocalRows taken;
    int end = 0;
    for (int i = 0, k = 0; i < n;
         rows.starts[++i] = end, taken.starts.push_back(static_cast<int>(taken.columns.size())))
      for (; k < rows.starts[i + 1]; ++k)
        if (const int j = rows.columns[k]; j == i || is_held[i] + is_held[j] == 0)
        {
          rows.columns[end] = j;
          rows.values[end++] = rows.values[k];
        }
        else if (rows.values[k] != 0)
        {
          taken.columns.push_back(j);
          taken.values.push_back(rows.values[k] / diagonal[j]);
        }
    close_rows(rows);
    if (!communicator.any(!taken.columns.empty()))
      return nullptr;
    return std::make_shared<SparseMatrix>(partition, partition, std::move(taken), halo->ghosts());
  }

  /// For the matrix with a unit diagonal: whether an entry exceeds 1, and whether it and its transpose differ on a
  /// random vector. That has no entry below 1 in size, so no pair that differs can hide.
  void probe()
  {
    struct Column
    {
      double scale, value;
    };

    Buffer<Column> columns(diagonal.size());
    for (std::size_t j = 0; j < columns.size(); ++j)
    {
      const auto random = static_cast<double>(static_cast<std::int64_t>(probe_bits(numbers[j])));
      columns[j] = {1 / std::sqrt(std::abs(diagonal[j])), 0x1p-63 * random + std::copysign(1, random)};
    }
    Vector differences(columns.size(), 0);
    double largest = 0;
    for (int i = 0; i < n; ++i)
    {
      const Column own = columns[i];
      double sum = 0, of_row = 0;
      for (int k = rows.starts[i], end = rows.starts[i + 1]; k < end; ++k)
      {
        const int j = rows.columns[k];
        const double entry = own.scale * rows.values[k] * columns[j].scale;
        sum += entry * columns[j].value;
        differences[j] -= entry * own.value;
        of_row = std::max(of_row, std::abs(entry));
      }
      differences[i] += sum;
      largest = std::max(largest, of_row);
    }
    may_outweigh = largest > 1 + 1e-13;
    may_differ = !all_of(halo->collected(std::move(differences)),
                         [](const double difference) { return std::abs(difference) <= same_entries; });
  }

  /// An entry and its mirror image that were rounded apart become their mean. Returns the number of such pairs.
  double make_symmetric()
  {
    if (!communicator.any(may_differ))
      return 0;
    sort_each_row(rows);
    const std::vector<Mismatch> mismatches = find_mismatches();
    if (!communicator.any(!mismatches.empty()))
      return 0;
    const EntryRounding rounding(rows.values, origin.has_full_digits, communicator);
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
    communicator.agree_on_errors(
        [&]
        {
          for (int i = 0; i < n; ++i)
            if (!(diagonal[i] > 0))
              throw InputError(verdict + "its diagonal entry " + name_of(i, i) + " is " + to_text(diagonal[i]) +
                               ".");
        });
    communicator.agree_on_errors(
        [&]
        {
          for (int i = 0; may_outweigh && i < n; ++i)
            for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
              if (const int j = rows.columns[k];
                  std::abs(rows.values[k]) > (1 + 1e-12) * std::sqrt(diagonal[i]) * std::sqrt(diagonal[j]))
                throw InputError(verdict + "entry " + name_of(i, j) + " outweighs the two diagonal entries.");
        });
  }

  SparseMatrixPtr finish() &&
  {
    return std::make_shared<SparseMatrix>(partition, partition, std::move(rows), halo->ghosts());
  }

private:
  /// Finds the diagonal and the held rows, and sums the entries that repeat.
  void read_rows()
  {
    diagonal.resize(n);
    is_held.resize(n);
    std::vector<int> latest_row(numbers.size(), -1);
    int n_repeats = 0;
    for (int i = 0; i < n; ++i)
    {
      const SparseRow row = rows.row(i);
      double own = 0, others = 0;
      for (int k = 0; k < row.length; ++k)
      {
        const int j = row.columns[k];
        n_repeats += static_cast<int>(std::exchange(latest_row[j], i) == i);
        const double on_diagonal = static_cast<double>(j == i) * row.values[k];
        own += on_diagonal;
        others += std::abs(row.values[k] - on_diagonal);
      }
      if (!std::isfinite(own + others + own))
        refuse_size_of(row);
      diagonal[i] = own;
      is_held[i] = static_cast<char>(own != 0 && others == 0);
    }
    if (n_repeats == 0)
      return;
    sort_each_row(rows);
    read_rows();
  }

  [[noreturn]] void refuse_size_of(const SparseRow &row) const
  {
    for (int k = 0; k < row.length; ++k)
      if (!std::isfinite(row.values[k]))
        throw InputError("entry " + name_of(row.index, row.columns[k]) + " of the matrix is " +
                         to_text(row.values[k]) + ".");
    throw InputError("the entries of row " + name_of(row.index) + " are too large to add up.");
  }

  struct Mismatch
  {
    int row, entry;
    /// No number if there is none.
    double mirrored;
  };

  /// The rows must be sorted.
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
              same_entries * (std::sqrt(std::abs(diagonal[i])) * std::sqrt(std::abs(diagonal[j])))))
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

  std::string name_of(const int column) const { return std::to_string(numbers[column] + origin.first_number); }

  std::string name_of(const int row, const int column) const
  {
    return "(" + name_of(row) + ", " + name_of(column) + ")";
  }

  const MatrixOrigin &origin;
  Communicator communicator;
  std::shared_ptr<const Partition> partition;
  int n;
  LocalColumns numbering;
  LocalRows rows;
  std::unique_ptr<const Halo> halo;
  /// At all columns.
  std::vector<int> numbers;
  Buffer<double> diagonal;
  std::vector<char> is_held;
  bool may_differ = false, may_outweigh = false;
};
} // namespace

GivenMatrix::GivenMatrix(LocalRows own_rows, std::vector<int> numbers, MatrixOrigin of_user,
                         const Communicator &communicator)
    : origin(std::move(of_user))
{
  RowsUnderTest given(std::move(own_rows), numbers, origin, communicator);
  held_columns = origin.is_symmetric ? nullptr : given.take_held_columns();
  if (held_columns)
    notes.push_back("rows with nothing but a diagonal entry hold their unknowns, so the " +
                    std::to_string(held_columns->n_entries()) +
                    " other entries of their columns go to the right-hand side");
  given.probe();
  if (const double n = given.make_symmetric(); n > 0)
    notes.push_back("the two triangles of the matrix differ in the last digit of " +
                    counted(static_cast<std::size_t>(n), "pair") + " of entries, whose means are used");
  given.check_minors();
  rows = {std::move(given).finish(), std::move(numbers)};
}

void GivenMatrix::move_held_columns(Vector &load) const
{
  if (!held_columns)
    return;
  Vector moved(load.size());
  held_columns->apply(load, moved);
  add_scaled(load, -1, moved);
}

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

Vector row_sums_of(const SparseMatrix &matrix)
{
  Vector sums(matrix.space().local_size());
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = std::accumulate(matrix.row(i).values, matrix.row(i).values + matrix.row(i).length, 0.0);
  return sums;
}
} // namespace strata
