#include <strata/base/text.h>
#include <strata/output/table.h>

#include <algorithm>
#include <iomanip>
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
} // namespace

Table::Table(std::vector<Column> table_columns) : columns(std::move(table_columns))
{
  for (Column &column : columns)
    column.width = std::max(column.width, column.heading.size());
}

std::string Table::line(const std::vector<std::string> &cells) const
{
  std::ostringstream text;
  for (std::size_t c = 0; c < columns.size(); ++c)
    text << (c == 0 ? "" : "  ") << (columns[c].style == Column::Style::text ? std::left : std::right)
         << std::setw(static_cast<int>(columns[c].width)) << cells[c];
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
  return line(headings) + "\n" + line(rules);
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
