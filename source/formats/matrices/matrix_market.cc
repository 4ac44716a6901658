#include "formats/matrices/matrix_market.h"

#include "algebra/counting_sort.h"
#include "base/ranges.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"
#include "given_matrix/entry_rounding.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <limits>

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
void check_triangles(const MatrixMarketPart &part, const Communicator &communicator)
{
  if (!communicator.any(any_of(part.entries, [](const MatrixEntry &entry) { return entry.row < entry.column; })) ||
      !communicator.any(any_of(part.entries, [](const MatrixEntry &entry) { return entry.row > entry.column; })))
    return;
  // The lower index, the higher one, and the row.
  using Place = std::array<GlobalIndex, 3>;
  std::vector<std::vector<Place>> for_rank(communicator.size());
  for (const MatrixEntry &entry : part.entries)
  {
    const auto [low, high] = std::minmax(entry.row, entry.column);
    for_rank[low / (part.size.n_rows / communicator.size() + 1)].push_back({low, high, entry.row});
  }
  std::vector<Place> places = communicator.exchange(for_rank);
  boost::sort(places);
  const auto twice = boost::adjacent_find(places, [](const Place &a, const Place &b)
                                          { return a[0] == b[0] && a[1] == b[1] && a[2] != b[2]; });
  communicator.agree_on_errors(
      [&]
      {
        if (twice != places.end())
          throw InputError("it is declared symmetric, and must then list one triangle only, but has both entry (" +
                           std::to_string((*twice)[0] + 1) + ", " + std::to_string((*twice)[1] + 1) +
                           ") and its mirror image. Write 'general' in its first line.");
      });
}

/// Takes a text in *pieces* of whole lines, so that no more than one of them is in memory.
class EntryReader
{
public:
  using SizeCheck = std::function<void(const MatrixMarketSize &)>;

  EntryReader(const std::string_view bytes, const SizeCheck &check_size, const Communicator &communicator)
      : bytes(bytes), check_size(check_size), communicator(communicator)
  {
  }

  MatrixMarketPart read() &&
  {
    std::string fault;
    try
    {
      are_pieces_whole = is_text(bytes) && bytes.size() > 2 * piece_size && read_own_pieces();
    }
    catch (const InputError &error)
    {
      fault = error.what();
    }
    // A piece may end within an entry, if those do not keep to their lines. Then a fault after it means nothing.
    const bool is_one_piece = communicator.any(!are_pieces_whole);
    communicator.agree_on_errors(
        [&]
        {
          if (is_one_piece)
            read_as_one_piece();
          else if (!fault.empty())
            throw InputError(fault);
        });
    const auto n_in_file = static_cast<long long>(communicator.sum(static_cast<double>(n_read)));
    if (n_in_file != n_entries)
      throw InputError(n_in_file < n_entries ? truncation(n_in_file) : excess());
    if (is_array)
      place_in_array();
    part.has_full_digits = communicator.any(part.has_full_digits);
    return std::move(part);
  }

private:
  static constexpr std::size_t piece_size = 1U << 18U;

  std::size_t start_of_line_from(const std::size_t position) const
  {
    return std::min(bytes.find('\n', position - 1), bytes.size() - 1) + 1;
  }

  /// Returns whether each of them ends with an entry.
  bool read_own_pieces()
  {
    const std::size_t end_of_head = start_of_line_from(piece_size);
    const std::string head = decode_text(std::string(bytes.substr(0, end_of_head)));
    if (WordReader reader(head, '%'); reader.at_end() || end_of_head == bytes.size())
      return false;
    WordReader reader = read_header(head);
    const auto [first, last] = even_range(communicator, static_cast<GlobalIndex>(bytes.size() - end_of_head));
    part.entries.reserve(std::min<std::size_t>(n_entries, bytes.size() / 6) / communicator.size() * 9 / 8);
    bool are_whole = !communicator.is_root() || read_entries(reader, head, n_entries + 1);
    for (std::size_t start = start_of_line_from(end_of_head + first), end = start_of_line_from(end_of_head + last),
                     next = 0;
         are_whole && start < end; start = next)
    {
      next = std::min(start_of_line_from(start + piece_size), end);
      const std::string piece = decode_text(std::string(bytes.substr(start, next - start)));
      try
      {
        WordReader of_piece(piece, '%');
        are_whole = read_entries(of_piece, piece, n_entries + 1) || next == bytes.size();
      }
      catch (const InputError &)
      {
        // Only now is it worth counting the lines before it.
        WordReader again(piece, '%', 1 + boost::count(bytes.substr(0, start), '\n'));
        read_entries(again, piece, std::numeric_limits<long long>::max());
      }
    }
    return are_whole;
  }

  /// The first rank gets all entries.
  void read_as_one_piece()
  {
    part = {};
    n_read = 0;
    const std::string text = decode_text(std::string(bytes));
    if (!is_text(text))
      throw InputError("it is not a Matrix Market file, which scipy.io.mmwrite writes as a text " +
                       std::string(text_encodings) + ".");
    WordReader reader = read_header(text);
    if (!communicator.is_root())
      return;
    read_entries(reader, text, n_entries);
    if (n_read < n_entries)
      reader.reject(truncation(n_read));
    if (!reader.at_end())
      reader.reject(excess());
  }

  WordReader read_header(const std::string &text)
  {
    const Banner banner = read_banner(text);
    WordReader reader(text, '%');
    constexpr long long most = std::numeric_limits<GlobalIndex>::max() - 1;
    const GlobalIndex n_rows = read_index(reader, "the number of rows", 1, most);
    const GlobalIndex n_columns = read_index(reader, "the number of columns", 1, most);
    if (banner.is_symmetric && n_rows != n_columns)
      reader.reject("the matrix is declared symmetric, but is not square.");
    is_array = banner.is_array;
    n_entries = is_array ? 0 : read_index(reader, "the number of entries", 0, most);
    check_size(part.size = {n_rows, n_columns, banner.is_symmetric});
    if (is_array)
      n_entries = banner.is_symmetric ? n_rows * (n_rows + 1) / 2 : n_rows * n_columns;
    return reader;
  }

  /// Until it has so many, or the text ends. Returns false if that is within an entry. In an array, the row only
  /// counts this rank's entries for now.
  bool read_entries(WordReader &reader, const std::string &text, const long long most)
  {
    part.has_full_digits = part.has_full_digits || shows_full_digits(text);
    for (; n_read < most && !reader.at_end(); ++n_read)
    {
      MatrixEntry entry{n_read, 0, 0};
      if (!is_array)
      {
        entry.row = read_index(reader, "a row number", 1, part.size.n_rows) - 1;
        if (reader.at_end())
          return false;
        entry.column = read_index(reader, "a column number", 1, part.size.n_columns) - 1;
        if (reader.at_end())
          return false;
      }
      entry.value = reader.number("a finite number");
      if (entry.value != 0)
        part.entries.push_back(entry);
    }
    return true;
  }

  /// An array goes down the columns, and a symmetric one starts each at the diagonal.
  void place_in_array()
  {
    auto offset = static_cast<GlobalIndex>(communicator.sum_before({static_cast<double>(n_read)}).front());
    GlobalIndex column = 0;
    for (MatrixEntry &entry : part.entries)
    {
      while (entry.row + offset >= part.size.n_rows)
      {
        ++column;
        offset -= part.size.n_rows - (part.size.is_symmetric ? column : 0);
      }
      entry = {entry.row + offset, column, entry.value};
    }
  }

  std::string truncation(const long long n) const
  {
    return "the file is truncated: it ends after " + std::to_string(n) + " of its " + std::to_string(n_entries) +
           " entries.";
  }

  std::string excess() const
  {
    return "there are more than the " + std::to_string(n_entries) + " entries that the file announces.";
  }

  std::string_view bytes;
  const SizeCheck &check_size;
  Communicator communicator;
  MatrixMarketPart part;
  bool is_array = false, are_pieces_whole = true;
  long long n_entries = 0, n_read = 0;
};
} // namespace

MatrixMarketPart read_matrix_market(const MappedFile &file,
                                    const std::function<void(const MatrixMarketSize &)> &check_size,
                                    const Communicator &communicator)
{
  if (file.size() / communicator.size() > most_input_bytes)
    throw InputError("it has " + to_text(static_cast<double>(file.size()) / 1e9, 3) +
                     " GB, and the limit is 8 GB for each rank.");
  MatrixMarketPart part = EntryReader(file.all(), check_size, communicator).read();
  if (part.size.is_symmetric)
    check_triangles(part, communicator);
  return part;
}

void MatrixMarketPart::send_to_owners(const Partition &rows)
{
  if (rows.communicator().size() == 1)
    return;
  const auto for_each = [&](const auto &visit)
  {
    for (const MatrixEntry &entry : entries)
    {
      const int owner = rows.owner(entry.row), other = size.is_symmetric ? rows.owner(entry.column) : owner;
      visit(owner, entry);
      if (other != owner)
        visit(other, entry);
    }
  };
  std::vector<MatrixEntry> sorted;
  const auto starts = sort_into_rows<std::size_t>(rows.communicator().size(), for_each, sorted);
  entries = std::vector<MatrixEntry>();
  entries = rows.communicator().exchange(sorted, starts.data());
}
} // namespace strata
