#include "base/ranges.h"
#include "formats/matrices/matrix_market.h"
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

/// A line of a table, with its number in the file.
using TableLine = std::pair<std::size_t, std::string_view>;

/// Whether a line starts with a word, or with an empty corner and has a word.
bool is_header(const std::string_view line)
{
  const std::size_t start = line.find_first_not_of(" \t\",;");
  const std::string first = to_lower(line.substr(std::min(start, line.size()), 3));
  return (line.front() == ',' || line.front() == ';' || first.find_first_of("0123456789+-.") != 0) &&
         first != "nan" && first != "inf";
}

/// Whether all commas of a line could be decimal marks, as in "1,5 -2,25e3".
bool has_commas_inside_numbers(const TableLine &line)
{
  return all_of(words(line.second),
                [](std::string field)
                {
                  const bool is_inside =
                      field.front() != ',' && field.back() != ',' && field.find('.') == std::string::npos;
                  std::replace(field.begin(), field.end(), ',', '.');
                  return is_inside && to_number(field);
                });
}

/// Where it is no comma, the commas are decimal marks.
char separator_of(const std::vector<TableLine> &rows, const std::string_view header)
{
  const auto any_has = [&](const char *letters)
  {
    return any_of(rows, [&](const TableLine &row)
                  { return trim(row.second).find_first_of(letters) != std::string::npos; });
  };
  if (any_has(";"))
    return ';';
  if (!any_has(","))
    return ' ';
  if (!all_of(rows, has_commas_inside_numbers))
    return ',';
  if (any_has(" \t"))
    return ' ';
  if (header.empty())
    throw InputError("its commas could be decimal points or stand between two columns. Write points, or give the "
                     "columns a header.");
  return cells_of_row(header, ',').size() > 1 ? ',' : ' ';
}

/// Appends the numbers of a row, and returns how many it has.
std::size_t read_numbers(const TableLine &row, const char separator, const bool has_points,
                         std::vector<double> &values)
{
  std::vector<std::string> fields =
      cells_of_row(row.second, row.second.find(separator) != std::string_view::npos ? separator : ' ');
  for (std::string &field : fields)
  {
    const std::string given = field;
    if (!has_points) // Beside points, a comma may group the thousands.
      std::replace(field.begin(), field.end(), ',', '.');
    const std::optional<double> value = to_number(field);
    if (!value)
      throw InputError("line " + std::to_string(row.first) + ": expected a finite number, but found " +
                       (field.empty() ? "an empty cell" : in_quotes(given)) + ".");
    values.push_back(*value);
  }
  return fields.size();
}

/// Whether the first of several columns counts the rows, from 0 or 1.
bool has_row_numbers(const std::vector<double> &values, const std::size_t width)
{
  bool counts = width > 1 && values.size() > 2 * width && (values.front() == 0 || values.front() == 1);
  for (std::size_t row = 0; counts && row * width < values.size(); ++row)
    counts = values[row * width] == values.front() + static_cast<double>(row);
  return counts;
}

/// A row on each line, perhaps below a header. A line that starts with # or % is a comment.
std::vector<Vector> read_table(const std::string &text, const std::size_t n, const std::size_t most_columns)
{
  std::vector<TableLine> rows;
  std::string_view header;
  std::size_t number = 0;
  for (const std::string_view line : lines(text))
  {
    ++number;
    if (const std::size_t start = line.find_first_not_of(" \t,;");
        start == std::string_view::npos || line[start] == '#' || line[start] == '%')
      continue;
    if (rows.empty() && is_header(line))
      header = line;
    else
      rows.emplace_back(number, line);
  }
  if (rows.empty())
    throw InputError("it has no numbers.");

  const char separator = separator_of(rows, header);
  const bool has_points =
      any_of(rows, [](const TableLine &row) { return row.second.find('.') != std::string_view::npos; });
  std::vector<double> values;
  std::size_t width = 0;
  for (const TableLine &row : rows)
    if (const std::size_t own = read_numbers(row, separator, has_points, values);
        own != (width = width == 0 ? own : width) || own == 0)
      throw InputError("line " + std::to_string(row.first) + ": it has " + counted(own, "number") +
                       ", but those before have " + std::to_string(width) + ".");

  // pandas and R number the rows under an empty corner.
  const std::vector<std::string> names = cells_of_row(header, separator);
  const std::size_t first = width > 1 && !names.empty() && names.front().empty() ? 1 : 0;
  if (first == 0 && !names.empty() && has_row_numbers(values, width))
    throw InputError("its first column, " + in_quotes(names.front()) +
                     ", could be a vector or the numbers of the rows. Delete that column if it numbers them, and "
                     "else the header.");
  if (rows.size() != n && !header.empty() && rows.size() > 1)
    throw InputError("it has " + counted(rows.size(), "row") + " below the header " + in_quotes(header) +
                     ", but the matrix needs columns of " + std::to_string(n) + " entries.");
  Columns columns(rows.size(), width - first, n, most_columns);
  for (std::size_t k = 0; k < values.size(); ++k)
    if (k % width >= first)
      columns.add(k / width, k % width - first, values[k]);
  return std::move(columns.vectors);
}
} // namespace

std::vector<Vector> read_columns(const std::string &text, const std::size_t n, const std::size_t most_columns)
{
  if (to_lower(WordReader(text, '\0').peek().substr(0, 14)) != "%%matrixmarket")
    return read_table(text, n, most_columns);

  std::optional<Columns> columns;
  read_matrix_market(
      text, [&](const MatrixMarketSize &size) { columns.emplace(size.n_rows, size.n_columns, n, most_columns); },
      [&](const MatrixEntry &entry) { columns->add(entry.row, entry.column, entry.value); });
  return std::move(columns.value().vectors);
}
} // namespace strata
