#include "formats/matrices/matrix_market.h"
#include "formats/text/files.h"
#include "formats/text/table_text.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
namespace
{
/// Returns whether a table of this shape is a single vector that is written as a row.
bool check_shape(const std::size_t n_rows, const std::size_t n_columns, const std::size_t n,
                 const std::size_t most_columns)
{
  if (n_rows == 1 && n_columns == n)
    return true;
  if (n_rows != n)
    throw InputError("it is " + std::to_string(n_rows) + " x " + std::to_string(n_columns) +
                     ", but the matrix needs columns of " + std::to_string(n) + " entries." +
                     (n_columns == n ? " Transpose it." : ""));
  constexpr std::size_t most_numbers = 500'000'000;
  if (const std::size_t most = std::clamp<std::size_t>(most_numbers / n, 1, most_columns); n_columns > most)
    throw InputError("it has " + std::to_string(n_columns) + " columns, and the limit is " + std::to_string(most) +
                     ".");
  return false;
}

/// Whether the first of several columns counts the rows, from 0 or 1.
bool counts_the_rows(const std::vector<double> &values, const std::size_t width)
{
  bool counts = width > 1 && values.size() > 2 * width && (values.front() == 0 || values.front() == 1);
  for (std::size_t row = 0; counts && row * width < values.size(); ++row)
    counts = values[row * width] == values.front() + static_cast<double>(row);
  return counts;
}

std::vector<Vector> read_table(TableText table, const std::size_t n, const std::size_t most_columns)
{
  const std::size_t n_rows = table.rows.size();
  const std::string_view header = table.header.text;
  if (n_rows == 0)
    throw InputError("it has no numbers.");
  if (table.has_ambiguous_commas && header.empty())
    throw InputError("its commas could be decimal points or stand between two columns. Write points, or give the "
                     "columns a header.");
  if (table.has_ambiguous_commas && cells_of_row(header, ',').size() == 1)
    table.separator = ' ';

  std::vector<double> values;
  const std::size_t width = table.cells(table.rows.front()).size();
  for (const TableText::Line &row : table.rows)
  {
    const std::vector<std::string> cells = table.cells(row);
    for (const std::string &cell : cells)
      if (const std::optional<double> value = to_number(cell))
        values.push_back(*value);
      else
        row.reject("expected a finite number, but found " + (cell.empty() ? "an empty cell" : in_quotes(cell)) +
                   ".");
    if (cells.size() != width || width == 0)
      row.reject("it has " + counted(cells.size(), "number") + ", but those before have " + std::to_string(width) +
                 ".");
  }

  if (!table.has_row_numbers && !header.empty() && counts_the_rows(values, width))
    throw InputError("its first column, " + in_quotes(cells_of_row(header, table.separator).front()) +
                     ", could be a vector or the numbers of the rows. Delete that column if it numbers them, and "
                     "else the header.");
  if (n_rows != n && !header.empty() && n_rows > 1)
    throw InputError("it has " + counted(n_rows, "row") + " below the header " + in_quotes(header) +
                     ", but the matrix needs columns of " + std::to_string(n) + " entries.");
  const std::size_t n_vectors = check_shape(n_rows, width, n, most_columns) ? 1 : width;
  std::vector<Vector> vectors(n_vectors, Vector(n, 0));
  for (std::size_t k = 0; k < values.size(); ++k)
    vectors[k % n_vectors][k / n_vectors] = values[k];
  return vectors;
}

/// Its form shows only in the whole, so the first rank reads it.
FileColumns read_table(const MappedFile &file, const std::size_t n, const std::size_t most_columns,
                       const Communicator &communicator)
{
  FileColumns columns{std::make_shared<Partition>(communicator, communicator.is_root() ? n : 0), {}};
  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        if (file.size() > most_input_bytes)
          throw InputError("it is beyond the limit of 8 GB for a table. Write a Matrix Market file.");
        const std::string text = decode_text(std::string(file.all()));
        if (!is_text(text))
          throw InputError("it is not a text " + std::string(text_encodings) + ".");
        columns.vectors = read_table(TableText(text), n, most_columns);
      });
  columns.vectors.resize(static_cast<std::size_t>(communicator.max(static_cast<double>(columns.vectors.size()))));
  return columns;
}
} // namespace

FileColumns read_columns(const MappedFile &file, const std::size_t n, const std::size_t most_columns,
                         const Communicator &communicator)
{
  if (const std::string start = decode_text(std::string(file.all().substr(0, 4096)));
      to_lower(WordReader(start, '\0').peek().substr(0, 14)) != "%%matrixmarket")
    return read_table(file, n, most_columns, communicator);

  bool is_row = false;
  MatrixMarketPart part = read_matrix_market(
      file,
      [&](const MatrixMarketSize &size) { is_row = check_shape(size.n_rows, size.n_columns, n, most_columns); },
      communicator);
  for (MatrixEntry &entry : part.entries)
    entry = is_row ? MatrixEntry{entry.column, 0, entry.value} : entry;
  FileColumns columns{even_partition(communicator, static_cast<GlobalIndex>(n)), {}};
  columns.vectors.assign(is_row ? 1 : part.size.n_columns, columns.rows->zeros());
  part.send_to_owners(*columns.rows);
  part.for_each_own(*columns.rows, [&](const std::size_t row, const std::size_t column, const double value)
                    { columns.vectors[column][row] += value; });
  return columns;
}
} // namespace strata
