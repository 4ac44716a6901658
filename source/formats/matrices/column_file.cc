#include "formats/matrices/matrix_market.h"
#include "formats/text/table_text.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
namespace
{
/// The columns of a table of this shape, which fills up entry by entry.
class Columns
{
public:
  Columns(const std::size_t n_rows, const std::size_t n_columns, const std::size_t n,
          const std::size_t most_columns)
      : is_row(n_rows == 1 && n_columns == n)
  {
    if (n_rows != n && !is_row)
      throw InputError("it is " + std::to_string(n_rows) + " x " + std::to_string(n_columns) +
                       ", but the matrix needs columns of " + std::to_string(n) + " entries." +
                       (n_columns == n ? " Transpose it." : ""));
    constexpr std::size_t most_numbers = 500'000'000;
    if (const std::size_t most = std::clamp<std::size_t>(most_numbers / n, 1, most_columns);
        !is_row && n_columns > most)
      throw InputError("it has " + std::to_string(n_columns) + " columns, and the limit is " +
                       std::to_string(most) + ".");
    vectors.assign(is_row ? 1 : n_columns, Vector(n, 0));
  }

  void add(const std::size_t row, const std::size_t column, const double value)
  {
    (is_row ? vectors[row][column] : vectors[column][row]) += value;
  }

  std::vector<Vector> vectors;

private:
  bool is_row;
};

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
  Columns columns(n_rows, width, n, most_columns);
  for (std::size_t k = 0; k < values.size(); ++k)
    columns.add(k / width, k % width, values[k]);
  return std::move(columns.vectors);
}
} // namespace

std::vector<Vector> read_columns(const std::string &text, const std::size_t n, const std::size_t most_columns)
{
  if (to_lower(WordReader(text, '\0').peek().substr(0, 14)) != "%%matrixmarket")
    return read_table(TableText(text), n, most_columns);

  std::optional<Columns> columns;
  read_matrix_market(
      text, [&](const MatrixMarketSize &size) { columns.emplace(size.n_rows, size.n_columns, n, most_columns); },
      [&](const MatrixEntry &entry) { columns->add(entry.row, entry.column, entry.value); });
  return std::move(columns.value().vectors);
}
} // namespace strata
