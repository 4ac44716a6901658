#include "base/ranges.h"
#include "formats/fields/formats.h"
#include "formats/text/table_text.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// The count of the values is known, so a row may mix its separators without risk.
std::vector<std::string> values_of(const TableText &table, const TableText::Line &row)
{
  std::vector<std::string> values;
  for (std::string cell : table.cells(row))
  {
    if (cell.empty() && !values.empty())
      row.reject("it has an empty cell.");
    boost::push_back(values, words(boost::replace(cell, ',', ' ')));
  }
  return values;
}

/// The rows of a table are lines along x. Rows that have the length of another direction show a mix-up.
void check_row_length(const double length, const FieldShape &shape)
{
  if (length > 1 && shape.size() > 1 && shape[0] > 1 && length != static_cast<double>(shape[0]) &&
      std::count(shape.begin() + 1, shape.end(), length) > 0)
    throw InputError("each of its lines has " + to_text(length, 15) +
                     " values, but Problem/Coefficient grid has " + std::to_string(shape[0]) +
                     " cells along x, which runs fastest. Name x first, or break the lines elsewhere.");
}
} // namespace

FieldFile read_number_table(const std::string_view text, const FieldRequest &request)
{
  request.check_fits(request.needed_shape(), sizeof(double));
  const TableText table(text);
  const std::string advice =
      table.has_ambiguous_commas
          ? " The commas are ambiguous, and were taken as separators. If they are decimal marks, write points "
            "instead, or end the lines with semicolons."
          : "";
  if (const auto names = cells_of_row(to_lower(table.header.text), table.separator);
      !names.empty() && (names[0] == "permy" || names[0] == "permz" || names[0] == "poro"))
    table.header.reject("this looks like an Eclipse file, but it has no PERMX.");

  // No more values are stored than are wanted, whatever a repeat count claims.
  std::vector<double> values;
  const auto n_wanted = static_cast<double>(count_cells(request.needed_shape()));
  double n_found = 0, common_length = 0;
  TableText::Line telling_row{1}; // That of the last value, or of the first one too many.
  for (const TableText::Line &row : table.rows)
  {
    const double n_before = n_found;
    telling_row = n_found <= n_wanted ? row : telling_row;
    for (const std::string &word : values_of(table, row)) // A number, or Eclipse's "count*number".
    {
      const std::size_t star = word.find('*');
      const std::optional<long long> repeats = star == std::string::npos ? 1 : to_integer(word.substr(0, star));
      const std::optional<double> value = to_number(word.substr(star + 1));
      const bool is_number = value && repeats && *repeats >= 1;
      if (!is_number || (*value <= 0 && !request.has_labels))
        if (const std::string fault = request.fault_of_factor(is_number ? *value : NAN); !fault.empty())
          row.reject(join({in_quotes(word), " ", fault, ".", advice}, ""));
      n_found += static_cast<double>(*repeats);
      if (n_found <= n_wanted)
        values.insert(values.end(), *repeats, *value);
    }
    common_length = n_before == 0 || common_length == n_found - n_before ? n_found - n_before : NAN;
  }
  if (n_found != n_wanted)
    telling_row.reject(
        std::string(n_found < n_wanted ? "the values end here" : "the values go on too long") + ": there are " +
        to_text(n_found, 15) + ", but Problem/Coefficient grid has " + to_text(n_wanted, 15) + " cells." +
        (table.header.text.empty() ? ""
                                   : " Line " + std::to_string(table.header.number) + ", " +
                                         in_quotes(trim(table.header.text)) + ", was taken as a heading.") +
        advice);
  if (table.rows.size() > 1)
    check_row_length(common_length, request.shape);
  return {"a list of numbers", "x runs fastest", request.shape, {make_field_array(std::move(values))}};
}
} // namespace strata
