#include "app/output/table.h"
#include "base/ranges.h"
#include "formats/text/text_width.h"

#include <strata/base/text.h>

#include <fmt/format.h>

namespace strata
{
namespace
{
std::string cell_text(const Record &value, const Column &column)
{
  if (value.is_string())
    return printable(value.get<std::string>());
  if (!value.is_number())
    return "-";
  if (column.style == Column::Style::integer)
    return value.dump();
  const double number = value.get<double>();
  return column.style == Column::Style::general ? to_text(number, column.precision)
         : column.style == Column::Style::fixed ? fmt::format("{:.{}f}", number, column.precision)
                                                : fmt::format("{:.{}e}", number, column.precision);
}
} // namespace

std::string aligned(const Cells &cells, const std::size_t width)
{
  std::vector<std::string> lines, names;
  for (std::size_t column = 0, used = 0; !cells.empty() && column < cells.front().size(); ++column)
  {
    std::size_t own = 0;
    for (const std::vector<std::string> &line : cells)
      own = std::max(own, width_of(line[column]));
    if (column == 0)
    {
      lines = names =
          mapped<std::string>(cells, [&](const auto &line) { return line[0] + padding(line[0], own); });
      used = own;
      continue;
    }
    if (column > 1 && used + own + 2 > width)
    {
      lines.emplace_back();
      boost::push_back(lines, names);
      used = width_of(names.front());
    }
    used += own + 2;
    for (std::size_t k = 0; k < cells.size(); ++k)
      lines[lines.size() - cells.size() + k] += padding(cells[k][column], own + 2) + cells[k][column];
  }
  return join(lines, "\n");
}

Table::Table(std::vector<Column> table_columns) : columns(std::move(table_columns))
{
  for (Column &column : columns)
    column.width = std::max(column.width, width_of(column.heading));
}

std::size_t Table::total_width() const
{
  return boost::accumulate(columns, std::size_t{0},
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
    Column &widest = *boost::max_element(table.columns, [&](const Column &a, const Column &b)
                                         { return text_width(a) < text_width(b); });
    const int most = boost::max_element(table.columns, [](const Column &a, const Column &b)
                                        { return a.expendability < b.expendability; })
                         ->expendability;
    if (text_width(widest) > (most > 0 ? ample_text : shortest_text))
    {
      --widest.width;
      table.shortens_texts = true;
      continue;
    }
    if (most == 0)
      break;
    boost::remove_erase_if(table.columns, [&](const Column &column) { return column.expendability == most; });
    table.has_lost_columns = true;
  }
  return table;
}

std::string Table::line(const std::vector<std::string> &cells) const
{
  std::vector<std::string> parts;
  for (std::size_t c = 0; c < columns.size(); ++c)
  {
    const bool is_text = columns[c].style == Column::Style::text;
    const std::string cell = is_text && shortens_texts ? shortened(cells[c], columns[c].width) : cells[c];
    parts.push_back(is_text ? cell + padding(cell, columns[c].width) : padding(cell, columns[c].width) + cell);
  }
  return join(parts, "  ");
}

std::string Table::heading() const
{
  if (columns.empty())
    return "";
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

std::string Table::row(const Row &row, const Row *above) const
{
  return line(mapped<std::string>(columns,
                                  [&](const Column &column) {
                                    return above != nullptr && !column.field(*above).is_null()
                                               ? ""
                                               : cell_text(column.field(row), column);
                                  }));
}
} // namespace strata
