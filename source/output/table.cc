#include "output/table.h"
#include "output/text_width.h"

#include <strata/base/text.h>

#include <algorithm>
#include <iomanip>
#include <numeric>
#include <sstream>

namespace strata
{
namespace
{
std::string format(const Record &value, const Column &column)
{
  if (value.is_string())
    return printable(value.get<std::string>());
  if (!value.is_number())
    return "-";
  if (column.style == Column::Style::integer)
    return value.dump();
  std::ostringstream text;
  if (column.style != Column::Style::general)
    text << (column.style == Column::Style::fixed ? std::fixed : std::scientific);
  text << std::setprecision(column.precision) << value.get<double>();
  return text.str();
}

/// The end of a file name or a value says more than its start.
std::string shortened(const std::string &text, const std::size_t width)
{
  if (text.size() <= width)
    return text;
  std::size_t start = text.size() - width + 3;
  while (start < text.size() && is_continuation_byte(text[start]))
    ++start;
  return "..." + text.substr(start);
}
} // namespace

Table::Table(std::vector<Column> table_columns) : columns(std::move(table_columns))
{
  for (Column &column : columns)
    column.width = std::max(column.width, column.heading.size());
}

std::size_t Table::total_width() const
{
  return std::accumulate(columns.begin(), columns.end(), std::size_t{0},
                         [](const std::size_t sum, const Column &column)
                         { return sum + column.width + (sum > 0 ? 2 : 0); });
}

Table Table::fitted(const std::size_t width) const
{
  Table table = *this;
  while (table.total_width() > width)
  {
    constexpr std::size_t shortest_text = 10, ample_text = 20;
    const auto text_width = [](const Column &column)
    { return column.style == Column::Style::text ? column.width : 0; };
    Column &widest =
        *std::max_element(table.columns.begin(), table.columns.end(),
                          [&](const Column &a, const Column &b) { return text_width(a) < text_width(b); });
    const int most =
        std::max_element(table.columns.begin(), table.columns.end(),
                         [](const Column &a, const Column &b) { return a.expendability < b.expendability; })
            ->expendability;
    if (text_width(widest) > (most > 0 ? ample_text : shortest_text))
    {
      --widest.width;
      table.shortens_texts = true;
      continue;
    }
    if (most == 0)
      break;
    table.columns.erase(std::remove_if(table.columns.begin(), table.columns.end(),
                                       [&](const Column &column) { return column.expendability == most; }),
                        table.columns.end());
    table.has_lost_columns = true;
  }
  return table;
}

std::vector<Table> Table::blocks(const std::size_t width) const
{
  std::vector<Table> parts{Table({columns.front()})};
  for (auto column = columns.begin() + 1; column != columns.end(); ++column)
  {
    if (parts.back().columns.size() > 1 && parts.back().total_width() + 2 + column->width > width)
      parts.emplace_back(std::vector{columns.front()});
    parts.back().columns.push_back(*column);
  }
  return parts;
}

std::string Table::line(const std::vector<std::string> &cells) const
{
  std::ostringstream text;
  for (std::size_t c = 0; c < columns.size(); ++c)
    text << (c == 0 ? "" : "  ") << (columns[c].style == Column::Style::text ? std::left : std::right)
         << std::setw(static_cast<int>(columns[c].width))
         << (shortens_texts && columns[c].style == Column::Style::text ? shortened(cells[c], columns[c].width)
                                                                       : cells[c]);
  return text.str();
}

std::string Table::heading() const
{
  std::vector<std::string> headings;
  std::vector<std::string> rules;
  for (const Column &column : columns)
  {
    headings.push_back(column.heading);
    rules.emplace_back(column.width, '-');
  }
  return (has_lost_columns ? "The columns that do not fit are in the report.\n" : "") + line(headings) + "\n" +
         line(rules);
}

std::string Table::row(const Record &record) const
{
  std::vector<std::string> cells;
  for (const Column &column : columns)
  {
    const Record::json_pointer place("/" + column.field);
    cells.push_back(record.contains(place) ? format(record.at(place), column) : "-");
  }
  return line(cells);
}
} // namespace strata
