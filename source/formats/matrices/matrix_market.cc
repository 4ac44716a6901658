#include "formats/matrices/matrix_market.h"

#include "base/ranges.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <limits>
#include <tuple>

namespace strata
{
namespace
{
struct Banner
{
  bool is_array;
  bool is_symmetric;
};

Banner read_banner(const std::string &text)
{
  WordReader reader(text, '\0');
  const auto expect = [&](const std::vector<std::string> &choices, const std::string &advice)
  {
    const std::string word = to_lower(reader.word("the banner"));
    if (boost::count(choices, word) == 0)
      reader.reject(in_quotes(word) + " is not supported. " + advice);
    return word == choices.front();
  };
  if (to_lower(reader.peek()) != "%%matrixmarket")
    reader.reject("it is no Matrix Market file, which starts with %%MatrixMarket. scipy.io.mmwrite writes one.");
  reader.word("the banner");
  expect({"matrix"}, "The object must be a matrix.");
  const bool is_array = expect({"array", "coordinate"}, "The format must be coordinate or array.");
  expect({"real", "double", "integer", "unsigned-integer"}, "The numbers must be real or integer.");
  return {is_array, expect({"symmetric", "general"}, "The matrix must be stored as general or symmetric.")};
}

GlobalIndex read_index(WordReader &reader, const char *what, const long long lowest, const long long highest)
{
  const long long index = reader.integer(what);
  if (index < lowest || index > highest)
    reader.reject(std::to_string(index) + " cannot be " + what + ", which goes from " + std::to_string(lowest) +
                  " to " + std::to_string(highest) + ".");
  return static_cast<GlobalIndex>(index);
}

/// A symmetric file may have an entry in either triangle. If it has it in both, there is no telling whether the
/// two are to be added.
class TriangleCheck
{
public:
  void add(const MatrixEntry &entry)
  {
    (entry.row > entry.column ? lower : upper).emplace_back(std::minmax(entry.row, entry.column));
  }

  void finish()
  {
    if (lower.empty() || upper.empty())
      return;
    boost::sort(lower);
    for (const auto &place : upper)
      if (std::binary_search(lower.begin(), lower.end(), place))
        throw InputError("it is declared symmetric, and must then list one triangle only, but has both entry (" +
                         std::to_string(place.first + 1) + ", " + std::to_string(place.second + 1) +
                         ") and its mirror image. Write 'general' in its first line.");
  }

private:
  std::vector<std::pair<GlobalIndex, GlobalIndex>> lower, upper;
};

template <typename Item>
std::vector<Item> gather_on_root(const Communicator &communicator, std::vector<Item> local)
{
  std::vector<std::vector<Item>> for_rank(communicator.size());
  for_rank.front() = std::move(local);
  return communicator.exchange(for_rank);
}

void write_on_root(const Communicator &communicator, const std::filesystem::path &path,
                   const std::function<void(std::ostream &)> &write)
{
  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        AtomicFile file(path);
        write(file.stream());
        file.commit();
      });
}

constexpr int all_digits = std::numeric_limits<double>::max_digits10;
} // namespace

void read_matrix_market(const std::string &text, const std::function<void(const MatrixMarketSize &)> &begin,
                        const std::function<void(const MatrixEntry &)> &visit)
{
  const Banner banner = read_banner(text);
  WordReader reader(text, '%');
  constexpr long long most = std::numeric_limits<GlobalIndex>::max();
  const GlobalIndex n_rows = read_index(reader, "the number of rows", 1, most);
  const GlobalIndex n_columns = read_index(reader, "the number of columns", 1, most);
  if (banner.is_symmetric && n_rows != n_columns)
    reader.reject("the matrix is declared symmetric, but is not square.");
  const long long n_entries = !banner.is_array      ? read_index(reader, "the number of entries", 0, most)
                              : banner.is_symmetric ? n_rows * (n_rows + 1LL) / 2
                                                    : 1LL * n_rows * n_columns;
  begin({n_rows, n_columns, banner.is_symmetric});

  // An array goes down the columns, and a symmetric one starts each at the diagonal.
  MatrixEntry entry{-1, 0, 0};
  TriangleCheck triangles;
  for (long long n_read = 0; n_read < n_entries; ++n_read)
  {
    const auto check_goes_on = [&]
    {
      if (reader.at_end())
        reader.reject("the file is truncated: it ends after " + std::to_string(n_read) + " of its " +
                      std::to_string(n_entries) + " entries.");
    };
    check_goes_on();
    if (!banner.is_array)
    {
      entry.row = read_index(reader, "a row number", 1, n_rows) - 1;
      check_goes_on();
      entry.column = read_index(reader, "a column number", 1, n_columns) - 1;
      check_goes_on();
    }
    else if (++entry.row == n_rows)
    {
      ++entry.column;
      entry.row = banner.is_symmetric ? entry.column : 0;
    }
    entry.value = reader.number("a finite number");
    visit(entry);
    if (banner.is_symmetric && entry.row != entry.column)
    {
      visit({entry.column, entry.row, entry.value});
      triangles.add(entry);
    }
  }
  if (!reader.at_end())
    reader.reject("there are more than the " + std::to_string(n_entries) + " entries that the file announces.");
  triangles.finish();
}

void write_matrix_market(const std::filesystem::path &path, const SparseMatrix &matrix,
                         const std::vector<GlobalIndex> &row_numbers,
                         const std::vector<GlobalIndex> &column_numbers)
{
  if (matrix.n_entries() > std::numeric_limits<int>::max())
    throw RunError("cannot write " + in_quotes(path.string()) + ": the limit is 2^31 entries.");
  std::vector<MatrixEntry> entries;
  matrix.for_each_entry([&](const MatrixEntry &entry) { entries.push_back(entry); });
  entries = gather_on_root(matrix.space().communicator(), std::move(entries));
  const std::vector<GlobalIndex> rows = gather_on_root(matrix.space().communicator(), row_numbers);
  const std::vector<GlobalIndex> columns = gather_on_root(matrix.space().communicator(), column_numbers);
  for (MatrixEntry &entry : entries)
    entry = {rows.empty() ? entry.row : rows[entry.row], columns.empty() ? entry.column : columns[entry.column],
             entry.value};
  boost::sort(entries, [](const MatrixEntry &a, const MatrixEntry &b)
              { return std::tie(a.row, a.column) < std::tie(b.row, b.column); });
  write_on_root(matrix.space().communicator(), path,
                [&](std::ostream &file)
                {
                  file << "%%MatrixMarket matrix coordinate real general\n"
                       << matrix.rows()->n_unknowns() << ' ' << matrix.columns()->n_unknowns() << ' '
                       << entries.size() << '\n';
                  for (const MatrixEntry &entry : entries)
                    file << entry.row + 1 << ' ' << entry.column + 1 << ' ' << to_text(entry.value, all_digits)
                         << '\n';
                });
}

void write_matrix_market(const std::filesystem::path &path, const Partition &partition,
                         const std::vector<Vector> &columns, const std::vector<GlobalIndex> &row_numbers)
{
  const std::vector<GlobalIndex> rows = gather_on_root(partition.communicator(), row_numbers);
  std::vector<double> values;
  for (const Vector &column : columns)
  {
    const std::vector<double> all =
        gather_on_root(partition.communicator(), std::vector<double>(column.begin(), column.end()));
    const std::size_t first = values.size();
    values.resize(first + all.size());
    for (std::size_t i = 0; i < all.size(); ++i)
      values[first + (rows.empty() ? i : rows[i])] = all[i];
  }
  write_on_root(partition.communicator(), path,
                [&](std::ostream &file)
                {
                  file << "%%MatrixMarket matrix array real general\n"
                       << partition.n_unknowns() << ' ' << columns.size() << '\n';
                  for (const double value : values)
                    file << to_text(value, all_digits) << '\n';
                });
}
} // namespace strata
