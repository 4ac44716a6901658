#include "formats/text/table_text.h"

#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <regex>

namespace strata
{
namespace
{
/// Points beside semicolons, and commas beside anything else, may group the thousands. That is in doubt if some
/// numbers have no such mark, and all others look like 2,200.
void refuse_grouped_thousands(const TableText &table, const char mark)
{
  static const std::regex grouped(R"([-+]?[1-9]\d{0,2}[.,]\d{3})");
  std::optional<std::pair<TableText::Line, std::string>> suspect;
  bool has_plain = false;
  for (const TableText::Line &row : table.rows)
    for (const std::string &cell : cells_of_row(row.text, table.separator))
      if (cell.find(mark) == std::string::npos)
        has_plain = true;
      else if (cell.size() > 8 || !std::regex_match(cell, grouped))
        return;
      else if (!suspect)
        suspect.emplace(row, cell);
  if (suspect && has_plain)
    suspect->first.reject(in_quotes(suspect->second) +
                          " may have three decimals, or a mark between its thousands. Save the numbers without "
                          "such marks, or with another number of decimals.");
}
} // namespace

TableText::TableText(const std::string_view text)
{
  const std::string padding = ",;\"" + std::string(white_space);
  std::size_t number = 0;
  for (const std::string_view whole : lines(text))
  {
    ++number;
    const std::string_view line = whole.substr(0, std::min(whole.find("--"), whole.find('#')));
    const std::size_t start = line.find_first_not_of(padding);
    if (start == line.npos || line[start] == '%')
      continue;
    const std::string first = to_lower(line.substr(start, 3));
    // A row of units may start with a dash.
    const bool is_text =
        first.find_first_of("0123456789+-.") != 0 || line.find_first_of("0123456789") == line.npos;
    if (rows.empty() && is_text && first != "nan" && first != "inf")
      header = {number, whole};
    else
      rows.push_back({number, line});
  }
  // pandas names the columns by numbers too, beside an empty corner.
  const auto starts_empty = [](const Line &row) { return row.text.find_first_of(",;") == 0; };
  if (rows.size() > 1 && starts_empty(rows[0]) && !starts_empty(rows[1]))
  {
    header = rows.front();
    rows.erase(rows.begin());
  }

  const auto any_has = [&](const char *letters) {
    return any_of(rows, [&](const Line &row) { return trim(row.text).find_first_of(letters) != row.text.npos; });
  };
  const auto may_be_decimal = [](const std::string &word)
  { return word.front() != ',' && word.back() != ',' && boost::count(word, ',') <= 1; };
  has_points = any_has(".");
  separator = any_has(";") ? ';' : any_has(",") ? ',' : ' ';
  if (separator == ',' && !has_points && !any_has("\"") &&
      all_of(rows, [&](const Line &row) { return all_of(words(row.text), may_be_decimal); }))
  {
    has_ambiguous_commas = !any_has(" \t");
    separator = has_ambiguous_commas ? ',' : ' ';
  }
  if (separator == ';' ? has_points : separator == ',' ? any_has("\"") && !has_points : any_has(","))
    refuse_grouped_thousands(*this, separator == ';' ? '.' : ',');
  const std::vector<std::string> names = cells_of_row(header.text, separator);
  has_row_numbers = !rows.empty() && names.size() > 1 && names[0].empty() && names.size() == cells(rows[0]).size();
}

std::vector<std::string> TableText::cells(const Line &row) const
{
  std::vector<std::string> found =
      cells_of_row(row.text, row.text.find(separator) != row.text.npos ? separator : ' ');
  if (has_row_numbers && !found.empty())
    found.erase(found.begin());
  if (!has_points) // Beside points, a comma may group the thousands.
    for (std::string &cell : found)
      boost::replace(cell, ',', '.');
  return found;
}

void TableText::Line::reject(const std::string &reason) const
{
  throw InputError("line " + std::to_string(number) + ": " + reason);
}

std::vector<std::string> cells_of_row(const std::string_view line, const char separator)
{
  std::vector<std::string> fields(1);
  bool is_quoted = false;
  for (const char letter : line)
    if (letter == '"')
      is_quoted = !is_quoted;
    else if (is_quoted || (separator == ' ' ? !is_space(letter) : letter != separator))
      fields.back() += letter;
    else if (separator != ' ' || !fields.back().empty())
      fields.emplace_back();
  for (std::string &field : fields)
    field = trim(field);
  // Spreadsheets pad their rows.
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}
} // namespace strata
