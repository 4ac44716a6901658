#include "app/output/csv.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <unordered_map>

namespace strata
{
namespace
{
bool fits_in_a_cell(const std::string &field, const Record &value)
{
  return value.is_primitive() || (value.is_array() && field != "residual_history" &&
                                  all_of(value, [](const Record &entry) { return entry.is_number(); }));
}

std::string text_cell(std::string text)
{
  // A spreadsheet would run this as a formula.
  if (text.find_first_of("=+-@") == 0 && !to_number(text))
    text.insert(0, "'");
  if (text.find_first_of(",\"\n") == std::string::npos)
    return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

std::string cell(const Record &value)
{
  if (value.is_string())
    return text_cell(value.get<std::string>());
  if (!value.is_array())
    return value.is_null() ? "" : value.dump();
  return join(mapped<std::string>(value, [](const Record &entry) { return entry.dump(); }), " ");
}

/// The fields that fit into a cell, by the names of their columns.
std::vector<std::pair<std::string, const Record *>> cells_of(const Record &record)
{
  std::vector<std::pair<std::string, const Record *>> found;
  for (const auto &[field, value] : record.items())
    if (fits_in_a_cell(field, value))
      found.emplace_back(field, &value);
    else if (field == "boundary_flows")
      for (const auto &[part, flow] : value.items())
        found.emplace_back(join({field, part}, "."), &flow);
    else if (field == "boundary_values" || field == "material_values")
      for (const auto &[part, figures] : value.items())
        for (const auto &[name, figure] : figures.items())
          found.emplace_back(join({field, part, name}, "."), &figure);
  return found;
}
} // namespace

bool CsvColumns::include(const Record &record)
{
  // A field that earlier records lack goes in behind the one that precedes it here.
  const std::size_t n_before = fields.size();
  auto next = fields.begin();
  for (const auto &[field, value] : cells_of(record))
    if (const auto known =
            next != fields.end() && *next == field ? next : std::find(fields.begin(), fields.end(), field);
        known != fields.end())
      next = known + 1;
    else
      next = fields.insert(next, field) + 1;
  return fields.size() > n_before;
}

std::string CsvColumns::heading() const
{
  auto names = mapped<std::string>(fields, [](const std::string &field) { return text_cell(printable(field)); });
  return join(names, ",") + "\n";
}

std::string CsvColumns::line(const Record &record) const
{
  const auto own = cells_of(record);
  const std::unordered_map<std::string, const Record *> values(own.begin(), own.end());
  auto cells = mapped<std::string>(fields, [&](const std::string &field)
                                   { return values.count(field) > 0 ? cell(*values.at(field)) : ""; });
  return join(cells, ",") + "\n";
}

std::string to_csv(const std::vector<Record> &records)
{
  CsvColumns columns;
  for (const Record &record : records)
    columns.include(record);
  std::string text = columns.heading();
  for (const Record &record : records)
    text += columns.line(record);
  return text;
}
} // namespace strata
