#include "app/output/html.h"
#include "app/output/sweep_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
std::string table_with(const Cells &cells, const std::vector<bool> &has_failed)
{
  // Words stand at the left and numbers at the right.
  std::vector<const char *> openings;
  for (std::size_t k = 0; k < cells.front().size(); ++k)
  {
    const bool is_text = std::any_of(cells.begin() + 1, cells.end(),
                                     [&](const auto &line) { return line[k].size() > 1 && !to_number(line[k]); });
    openings.push_back(is_text ? " class=\"text\">" : ">");
  }
  std::string html = "<div class=\"table\"><table>";
  for (std::size_t i = 0; i < cells.size(); ++i)
  {
    const std::string tag = i == 0 ? "th" : "td";
    html += i == 0                                        ? "<thead><tr>"
            : i <= has_failed.size() && has_failed[i - 1] ? "<tr class=\"failed\">"
                                                          : "<tr>";
    for (std::size_t k = 0; k < openings.size(); ++k)
      html.append("<" + tag).append(openings[k]).append(escaped_html(cells[i][k])).append("</" + tag + ">");
    html += i == 0 ? "</tr></thead><tbody>\n" : "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}
} // namespace

std::string escaped_html(const std::string_view text)
{
  std::string html;
  for (const char letter : text)
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos)
      html += "&#" + std::to_string(letter) + ";";
    else
      html += letter;
  if (all_of(html, [](const unsigned char byte) { return byte < 128; }))
    return html;
  // This replaces what is not UTF-8.
  return Record::parse(Record(html).dump(-1, ' ', false, Record::error_handler_t::replace));
}

std::string html_table(const Cells &cells)
{
  return cells.size() < 2 ? "" : table_with(cells, {});
}

std::string html_table(const Rows &all_rows, ResultFields keys, const ResultFields &wanted)
{
  std::vector<const Row *> rows;
  std::vector<bool> has_failed;
  for (const Row &row : all_rows)
    if (any_of(wanted, [&](const ResultField &field) { return !field(row).is_null(); }))
    {
      rows.push_back(&row);
      has_failed.push_back(!row.has_converged());
    }
  if (rows.empty())
    return "";

  Cells varying(rows.size() + 1), constant{{"", ""}};
  for (std::size_t k = rows.front()->swept.size(); k-- > 0;)
    keys.insert(keys.begin(), of_row::swept_value(k, rows.front()->swept[k].key));
  boost::push_back(keys, wanted);
  for (const ResultField &field : keys)
  {
    const auto column = mapped<std::string>(rows, [&](const Row *row) { return field.text(*row); });
    const std::string heading = field.title();
    if (std::adjacent_find(column.begin(), column.end(), std::not_equal_to<>()) != column.end())
      for (std::size_t i = 0; i < varying.size(); ++i)
        varying[i].push_back(i == 0 ? heading : column[i - 1]);
    else if (!column.front().empty() && (field.key != of_row::cycle.key || column.front() != "0"))
      constant.push_back({heading, column.front()});
  }
  if (varying.front().empty())
    return table_with(constant, std::vector<bool>(constant.size(), has_failed.front()));
  std::vector<std::string> facts;
  for (auto fact = constant.begin() + 1; fact != constant.end(); ++fact)
    facts.push_back(escaped_html(fact->front()) + " <b>" + escaped_html(fact->back()) + "</b>");
  return (facts.empty() ? "" : "<p class=\"common\">In every row: " + join(facts, ", ") + ".</p>\n") +
         table_with(varying, has_failed);
}
} // namespace strata
