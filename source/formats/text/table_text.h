#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace strata
{
/// The cells of a table of numbers, however people and spreadsheets save it. The text must outlive it.
struct TableText
{
  struct Line
  {
    [[noreturn]] void reject(const std::string &reason) const;

    std::size_t number = 0;
    std::string_view text = {};
  };

  explicit TableText(std::string_view text);

  /// With points for decimal commas, and without the number that pandas and R put before each row.
  std::vector<std::string> cells(const Line &row) const;

  /// The last line of text above the numbers, or an empty one.
  Line header;
  std::vector<Line> rows;
  /// Where it is no comma, the commas are decimal marks.
  char separator = ' ';
  /// Each comma could be a decimal mark too, as in "1,5". They were taken as separators.
  bool has_ambiguous_commas = false, has_row_numbers = false, has_points = false;
};

/// Between the cells there is the separator, or else white space. Quotes hide both, and go.
std::vector<std::string> cells_of_row(std::string_view line, char separator);
} // namespace strata
