#include "formats/matrices/whole_matrix.h"

#include "algebra/counting_sort.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "formats/matrices/matrix_market.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <array>
#include <charconv>
#include <cmath>

namespace strata
{
namespace
{
constexpr int digits_of_double = 15;

/// Whether a number outside the comments is written with that many digits, of which trailing zeros count too.
bool shows_full_digits(const std::string &text)
{
  int n_digits = 0;
  for (std::size_t i = 0; i < text.size() && n_digits < digits_of_double; ++i)
    if (const char letter = text[i]; letter == '%')
      i = std::min(text.find('\n', i), text.size());
    else if (letter != '.')
      n_digits = letter > '9' || letter < (n_digits == 0 ? '1' : '0') ? 0 : n_digits + 1;
  return n_digits >= digits_of_double;
}

/// The number of digits of the shortest text that gives a positive number, and the power of ten of the last one.
std::pair<int, int> shortest_digits(const double size)
{
  std::array<char, 32> text{}; // d.ddde+xx
  char *end = std::to_chars(text.begin(), text.end() - 1, size, std::chars_format::scientific).ptr;
  const char *letter = std::find(text.data(), end, 'e');
  const int digits = std::max(static_cast<int>(letter - text.data()) - 1, 1);
  return {digits, static_cast<int>(std::strtol(letter + 1, nullptr, 10)) + 1 - digits};
}

std::string name_of(const GlobalIndex row, const GlobalIndex column)
{
  return "(" + std::to_string(row + 1) + ", " + std::to_string(column + 1) + ")";
}

/// It sums repeats, in the order of the file.
LocalRows to_sorted_rows(std::vector<MatrixEntry> entries, const std::size_t n)
{
  LocalRows rows;
  make_room(rows, entries.size());
  const auto for_each = [&](const auto &visit)
  {
    for (const MatrixEntry &entry : entries)
      visit(entry.row, entry.column, entry.value);
  };
  rows.starts = sort_into_rows<int>(n, for_each, rows.columns, rows.values);

  int end = 0;
  for (std::size_t i = 0, first = 0; i < n; ++i)
  {
    entries.clear();
    for (const std::size_t last = rows.starts[i + 1]; first < last; ++first)
      entries.push_back({0, rows.columns[first], rows.values[first]});
    const auto by_column = [](const MatrixEntry &a, const MatrixEntry &b) { return a.column < b.column; };
    if (!std::is_sorted(entries.begin(), entries.end(), by_column))
      boost::stable_sort(entries, by_column);
    for (const MatrixEntry &entry : entries)
      if (end > rows.starts[i] && rows.columns[end - 1] == entry.column)
        rows.values[end - 1] += entry.value;
      else
      {
        rows.columns[end] = entry.column;
        rows.values[end++] = entry.value;
      }
    rows.starts[i + 1] = end;
  }
  close_rows(rows);
  return rows;
}

/// Null if the row has no such entry.
double *find_entry(LocalRows &rows, const int row, const int column)
{
  const int *first = rows.columns.data();
  const int *end = first + rows.starts[row + 1];
  const int *place = std::lower_bound(first + rows.starts[row], end, column);
  return place != end && *place == column ? &rows.values[place - first] : nullptr;
}

/// Many programs hold an unknown by replacing its row, and leave its column as it is.
void clear_held_columns(WholeMatrix &matrix)
{
  LocalRows &rows = matrix.rows;
  std::vector<bool> is_held(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    const SparseRow row = rows.row(i);
    is_held[i] = matrix.diagonal[i] != 0 && std::count(row.values, row.values + row.length, 0.0) == row.length - 1;
  }
  if (boost::count(is_held, true) == 0)
    return;
  int end = 0;
  for (int i = 0, k = 0; i < static_cast<int>(rows.size()); rows.starts[++i] = end)
    for (; k < rows.starts[i + 1]; ++k)
      if (const int j = rows.columns[k]; j == i || !(is_held[i] || is_held[j]))
      {
        rows.columns[end] = j;
        rows.values[end++] = rows.values[k];
      }
      else if (rows.values[k] != 0)
        matrix.to_held.push_back({i, j, rows.values[k]});
  close_rows(rows);
  if (!matrix.to_held.empty())
    matrix.notes.push_back("rows with nothing but a diagonal entry hold their unknowns, so the " +
                           std::to_string(matrix.to_held.size()) +
                           " other entries of their columns go to the right-hand side");
}

/// An entry and its mirror image that were rounded apart become their mean.
void make_symmetric(WholeMatrix &matrix)
{
  LocalRows &rows = matrix.rows;
  std::optional<EntryRounding> rounding;
  std::size_t n_mended = 0;
  for (int i = 0; i < static_cast<int>(rows.size()); ++i)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
    {
      const int j = rows.columns[k];
      double &value = rows.values[k];
      double *mirrored = find_entry(rows, j, i);
      const double other = mirrored != nullptr ? *mirrored : 0;
      if (value == other || std::abs(value - other) <= 1e-10 * std::sqrt(std::abs(matrix.diagonal[i])) *
                                                           std::sqrt(std::abs(matrix.diagonal[j])))
        continue;
      if (!rounding)
        rounding.emplace(rows.values, matrix.has_full_digits);
      if (mirrored == nullptr || !(std::abs(value - other) <= 1.01 * (rounding->of(value) + rounding->of(other))))
        throw InputError("the matrix is not symmetric: entry " + name_of(i, j) + " is " + to_text(value, 12) +
                         ", but " + name_of(j, i) + " is " + to_text(other, 12) + ".");
      value = *mirrored = (value + other) / 2;
      ++n_mended;
    }
  if (n_mended > 0)
    matrix.notes.push_back("the two triangles of the matrix differ in the last digit of " +
                           counted(n_mended, "pair") + " of entries, whose means are used");
}

/// What shows without factorizing: the 1 x 1 and 2 x 2 minors.
void check_minors(const WholeMatrix &matrix)
{
  const std::vector<double> &diagonal = matrix.diagonal;
  const std::string verdict = "the matrix is not positive definite: ";
  if (all_of(diagonal, [](const double entry) { return entry < 0; }))
    throw InputError(
        verdict +
        "all its diagonal entries are negative. Change the sign of the matrix and of the right-hand side.");
  std::vector<double> roots(diagonal.size());
  for (GlobalIndex i = 0; i < static_cast<GlobalIndex>(diagonal.size()); ++i)
  {
    if (!(diagonal[i] > 0))
      throw InputError(verdict + "its diagonal entry " + name_of(i, i) + " is " + to_text(diagonal[i]) + ".");
    if (!std::isfinite(diagonal[i] + matrix.row_sums[i]))
      throw InputError("the entries of row " + std::to_string(i + 1) + " are too large to add up.");
    roots[i] = std::sqrt(diagonal[i]);
  }
  for (std::size_t i = 0; i < matrix.size(); ++i)
  {
    const SparseRow row = matrix.rows.row(i);
    for (int k = 0; k < row.length; ++k)
      if (std::abs(row.values[k]) > (1 + 1e-12) * roots[i] * roots[row.columns[k]])
        throw InputError(verdict + "entry " + name_of(row.index, row.columns[k]) +
                         " outweighs the two diagonal entries.");
  }
}
} // namespace

EntryRounding::EntryRounding(const Buffer<double> &values, const bool has_full_digits)
{
  bool are_single = true;
  for (std::size_t k = 0; k < values.size() && (n_digits < digits_of_double || are_single); ++k)
  {
    const double size = std::abs(values[k]);
    if (size == 0 || !std::isfinite(size))
      continue;
    are_single = are_single && size < 1e38 && static_cast<float>(size) == size;
    const auto [digits, place] = shortest_digits(size);
    n_digits = std::max(n_digits, digits);
    most_decimals = std::max(most_decimals, -place);
  }
  // It takes nine digits to write a number of single precision.
  if ((are_single && n_digits > 7) || (!has_full_digits && (n_digits == 8 || n_digits == 9)))
    n_digits = 7;
  else if (has_full_digits)
    n_digits = most_decimals = 400;
}

int EntryRounding::last_place(const double value) const
{
  // A file has a fixed number either of digits or of decimals.
  return std::max(static_cast<int>(std::floor(std::log10(std::abs(value)))) + 1 - n_digits, -most_decimals);
}

double EntryRounding::of(const double value) const
{
  // Entries with fewer digits are taken to be meant as they are.
  constexpr int fewest_digits = 5;
  if (n_digits < fewest_digits || value == 0 || !std::isfinite(value))
    return 0;
  const double of_single = n_digits <= 7 ? std::numeric_limits<float>::epsilon() * std::abs(value) : 0;
  return std::pow(10.0, last_place(value)) / 2 + of_single;
}

bool EntryRounding::is_short(const double value) const
{
  return value == 0 || shortest_digits(std::abs(value)).second > last_place(value) + 1;
}

WholeMatrix::WholeMatrix(const std::string &text) : has_full_digits(shows_full_digits(text))
{
  std::vector<MatrixEntry> entries;
  bool is_symmetric = false;
  read_matrix_market(
      text,
      [&](const MatrixMarketSize &size)
      {
        if (size.n_rows != size.n_columns)
          throw InputError("the matrix is not square: it has " + std::to_string(size.n_rows) + " rows and " +
                           std::to_string(size.n_columns) + " columns.");
        if (static_cast<std::size_t>(size.n_rows) > text.size())
          throw InputError(
              "the file is truncated, or the matrix is not positive definite: it is too short to hold " +
              std::to_string(size.n_rows) + " diagonal entries.");
        diagonal.assign(size.n_rows, 0);
        is_symmetric = size.is_symmetric;
        entries.reserve((is_symmetric ? 2 : 1) * boost::count(text, '\n'));
      },
      [&](const MatrixEntry &entry)
      {
        // An array lists all its zeros.
        if (entry.value != 0)
          entries.push_back(entry);
        if (entry.row == entry.column)
          diagonal[entry.row] += entry.value;
      });
  rows = to_sorted_rows(std::move(entries), diagonal.size());
  if (!is_symmetric)
  {
    clear_held_columns(*this);
    make_symmetric(*this);
  }
  row_sums.reserve(size());
  for (std::size_t i = 0; i < size(); ++i)
    row_sums.push_back(std::accumulate(rows.row(i).values, rows.row(i).values + rows.row(i).length, 0.0));
  check_minors(*this);
}
} // namespace strata
