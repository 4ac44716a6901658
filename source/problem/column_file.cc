#include "problem/column_file.h"

#include "algebra/matrix_market.h"
#include "base/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>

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

/// Appends the numbers of a line, between which there is the separator or else spaces.
void read_numbers(std::string_view line, const char separator, std::vector<double> &values)
{
  const auto add = [&](std::string_view word)
  {
    if (word.size() > 1 && word.front() == '"' && word.back() == '"')
      word = word.substr(1, word.size() - 2);
    const std::optional<double> value = to_number(word);
    if (!value)
      throw InputError("expected a finite number, but found " +
                       (word.empty() ? "an empty cell" : in_quotes(word)) + ".");
    values.push_back(*value);
  };
  if (line.find(separator) == std::string_view::npos)
    for (WordReader reader(line, '\0'); !reader.at_end();)
      add(reader.word(""));
  else
    while (line.find_first_not_of(std::string(" \t") + separator) != std::string_view::npos)
    {
      const std::size_t end = std::min(line.find(separator), line.size());
      add(trim(line.substr(0, end)));
      line.remove_prefix(std::min(end + 1, line.size()));
    }
}

/// A row on each line. One that starts with # or % is a comment.
std::vector<Vector> read_table(const std::string &text, const std::size_t n, const std::size_t most_columns)
{
  std::vector<double> values;
  std::size_t width = 0;
  std::size_t number = 0;
  for (const std::string_view line : lines(text))
  {
    const std::size_t first = values.size();
    ++number;
    try
    {
      if (const std::size_t start = line.find_first_not_of(" \t");
          start != std::string_view::npos && line[start] != '#' && line[start] != '%')
        read_numbers(line, line.find(';') != std::string_view::npos ? ';' : ',', values);
      if (first > 0 && values.size() > first && values.size() - first != width)
        throw InputError("it has " + counted(values.size() - first, "number") + ", but those before have " +
                         std::to_string(width) + ".");
    }
    catch (const InputError &error)
    {
      throw InputError("line " + std::to_string(number) + ": " + error.what());
    }
    width = first == 0 ? values.size() : width;
  }
  if (width == 0)
    throw InputError("it has no numbers.");
  Columns columns(values.size() / width, width, n, most_columns);
  for (std::size_t k = 0; k < values.size(); ++k)
    columns.add(k / width, k % width, values[k]);
  return std::move(columns.vectors);
}

/// 0,5 on each line would pass for two columns of whole numbers.
bool may_have_decimal_commas(const std::string &text)
{
  const std::vector<std::string_view> all = lines(text);
  const auto is_such_a_number = [](const std::string_view line)
  {
    return std::count(line.begin(), line.end(), ',') <= 1 &&
           line.find_first_not_of("0123456789,+-eE") == std::string_view::npos &&
           line.find(",-") == std::string_view::npos;
  };
  return text.find(',') != std::string::npos && std::all_of(all.begin(), all.end(), is_such_a_number);
}
} // namespace

std::vector<Vector> read_columns(const std::string &text, const std::size_t n, const std::size_t most_columns)
{
  if (to_lower(WordReader(text, '\0').peek().substr(0, 14)) != "%%matrixmarket")
  {
    if (may_have_decimal_commas(text))
      throw InputError("its commas could be decimal points or stand between two columns. Write points, or spaces "
                       "between columns.");
    return read_table(text, n, most_columns);
  }
  std::optional<Columns> columns;
  read_matrix_market(
      text, [&](const MatrixMarketSize &size) { columns.emplace(size.n_rows, size.n_columns, n, most_columns); },
      [&](const MatrixEntry &entry) { columns->add(entry.row, entry.column, entry.value); });
  return std::move(columns.value().vectors);
}
} // namespace strata
