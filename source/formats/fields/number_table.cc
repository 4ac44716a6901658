#include "base/ranges.h"
#include "formats/fields/formats.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>
#include <functional>
#include <utility>

namespace strata
{
namespace
{
[[noreturn]] void reject_line(const std::size_t index, const std::string &reason)
{
  throw InputError("line " + std::to_string(index + 1) + ": " + reason);
}

std::string without_comment(const std::string_view line)
{
  return trim(line.substr(0, std::min({line.find("--"), line.find('#'), line.find('%')})));
}

/// Checks the values as they come, and stores no more than are wanted, whatever a repeat count claims.
class ValueList
{
public:
  explicit ValueList(const FieldRequest &request) : request(request), n_wanted(count_cells(request.needed_shape()))
  {
  }

  /// A number, or Eclipse's "count*number".
  void add(const std::string &word, const std::size_t line)
  {
    const std::size_t star = word.find('*');
    const std::optional<long long> repeats = star == std::string::npos ? 1 : to_integer(word.substr(0, star));
    const std::optional<double> value = to_number(word.substr(star + 1));
    const bool is_number = value && repeats && *repeats >= 1;
    if (!is_number || (*value <= 0 && !request.has_labels))
      if (const std::string fault = request.fault_of_factor(is_number ? *value : NAN); !fault.empty())
        reject_line(line, in_quotes(word) + " " + fault + "." + advice);
    if (n_found <= static_cast<double>(n_wanted))
      telling_line = line;
    n_found += static_cast<double>(*repeats);
    if (n_found <= static_cast<double>(n_wanted))
      values.insert(values.end(), *repeats, *value);
  }

  /// The rows of a table are lines along x. Rows that have the length of another direction show a mix-up.
  void end_row()
  {
    const double length = n_found - std::exchange(n_before_row, n_found);
    row_length = row_length == 0 || row_length == length ? length : NAN;
  }

  std::vector<double> finish(const std::string &hint)
  {
    if (n_found != static_cast<double>(n_wanted))
      reject_line(telling_line,
                  std::string(n_found < static_cast<double>(n_wanted) ? "the values end here"
                                                                      : "the values go on too long") +
                      ": there are " + to_text(n_found, 15) + ", but Problem/Coefficient grid has " +
                      std::to_string(n_wanted) + " cells." + hint + advice);
    const FieldShape &shape = request.shape;
    if (row_length > 1 && shape.size() > 1 && shape[0] > 1 && row_length < n_found &&
        row_length != static_cast<double>(shape[0]) && std::count(shape.begin() + 1, shape.end(), row_length) > 0)
      throw InputError("each of its lines has " + to_text(row_length, 15) +
                       " values, but Problem/Coefficient grid has " + std::to_string(shape[0]) +
                       " cells along x, which runs fastest. Name x first, or break the lines elsewhere.");
    return std::move(values);
  }

  /// Ends every message.
  std::string advice;

private:
  const FieldRequest &request;
  std::size_t n_wanted;
  double n_found = 0, n_before_row = 0;
  /// Of all rows so far, or NaN if they differ.
  double row_length = 0;
  /// That of the last value, or of the first one too many.
  std::size_t telling_line = 0;
  std::vector<double> values;
};

/// The fields of a row of a table, where commas are either separators or decimal marks.
std::vector<std::string> fields_of(std::string line, const bool has_decimal_commas, const std::size_t index)
{
  static const std::string padding = "," + std::string(white_space);
  static const std::string number_letters = "0123456789+-eEdD\"" + padding;
  // A spreadsheet puts quotes round a number with a decimal comma.
  const bool is_only_numbers = line.find_first_not_of(number_letters) == std::string::npos;
  bool is_quoted = false;
  for (char &letter : line)
  {
    is_quoted = is_quoted != (letter == '"');
    letter = is_quoted && letter == ',' && is_only_numbers ? '.' : letter;
  }
  line.erase(std::remove(line.begin(), line.end(), '"'), line.end());
  if (has_decimal_commas)
    std::replace(line.begin(), line.end(), ',', '.');
  std::replace(line.begin(), line.end(), ';', ',');
  // Spreadsheets pad rows with empty fields. One between two values is a missing value.
  line.erase(line.find_last_not_of(padding) + 1);
  line.erase(0, line.find_first_not_of(padding));
  const bool has_gap = join(words(line), "").find(",,") != std::string::npos;
  std::replace(line.begin(), line.end(), ',', ' ');
  std::vector<std::string> fields = words(line);
  if (has_gap && to_number(fields.front()))
    reject_line(index, "a field is empty.");
  return fields;
}

/// Lines before the first value are a title or a header if they start with a word.
bool is_heading(const std::vector<std::string> &fields)
{
  const std::string first = to_lower(fields.front());
  const bool starts_with_word = first.find_first_of("0123456789+-.") != 0 && first != "nan" && first != "inf";
  const bool rest_is_values =
      fields.size() > 1 && std::all_of(fields.begin() + 1, fields.end(),
                                       [](const std::string &field) { return to_number(field).has_value(); });
  return starts_with_word && !(rest_is_values && fields.size() > 2);
}

/// Whether a line is like "1,5 2 0,25": white space between numbers, and commas only inside them.
bool has_commas_inside_words(const std::string &line)
{
  const std::vector<std::string> fields = words(line);
  return all_of(fields, [](const std::string &field)
                { return field.front() != ',' && field.back() != ',' && boost::count(field, ',') <= 1; });
}

std::vector<double> read_table(const std::vector<std::string> &content, ValueList values)
{
  const auto any_data = [&](const auto &test)
  {
    return any_of(content,
                  [&](const std::string &line) { return line.find_first_of("0123456789") < 3 && test(line); });
  };
  const auto data_has = [&](const char *letters)
  { return any_data([&](const std::string &line) { return line.find_first_of(letters) != std::string::npos; }); };

  // Semicolons or white space between the fields leave the comma free to be the decimal mark. With one comma in
  // each line and nothing else, there is no telling.
  const bool may_be_decimal = data_has(",") && !data_has(".\"") && !any_data(std::not_fn(has_commas_inside_words));
  const bool has_decimal_commas = !data_has(".") && (data_has(";") || (may_be_decimal && data_has(" \t")));
  if (may_be_decimal && !has_decimal_commas)
    values.advice =
        " The commas are ambiguous, and were taken as separators. If they are decimal marks, write points "
        "instead, or end the lines with semicolons.";
  std::string hint;
  bool has_values = false;
  for (std::size_t i = 0; i < content.size(); ++i)
  {
    const std::vector<std::string> fields = fields_of(content[i], has_decimal_commas, i);
    if (fields.empty())
      continue;
    if (!has_values && is_heading(fields))
    {
      hint = " Line " + std::to_string(i + 1) + ", " + in_quotes(content[i]) +
             ", is no number and was taken as a heading.";
      if (const std::string first = to_lower(fields.front());
          first == "permy" || first == "permz" || first == "poro")
        reject_line(i, "this looks like an Eclipse file, but it has no PERMX.");
      continue;
    }
    has_values = true;
    for (const std::string &field : fields)
      values.add(field, i);
    values.end_row();
  }
  return values.finish(hint);
}
} // namespace

FieldFile read_number_table(const std::string_view text, const FieldRequest &request)
{
  request.check_fits(request.needed_shape(), sizeof(double));
  auto content =
      mapped<std::string>(lines(text), [&](const std::string_view line) { return without_comment(line); });
  return {"a list of numbers",
          "x runs fastest",
          request.shape,
          {make_field_array(read_table(content, ValueList(request)))}};
}
} // namespace strata
