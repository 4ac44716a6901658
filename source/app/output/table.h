#pragma once

#include "app/output/result_fields.h"

#include <string>
#include <vector>

namespace strata
{
/// A finished table, line by line. The first has the headings.
using Cells = std::vector<std::vector<std::string>>;

/// For a terminal. What is wider goes on below, where the first column stands again.
std::string aligned(const Cells &cells, std::size_t width = SIZE_MAX);

struct Column
{
  enum class Style
  {
    text,
    integer,
    /// The precision counts significant digits here, and digits after the point in the next two.
    general,
    fixed,
    scientific
  };

  std::string heading;
  ResultField field;
  Style style;
  std::size_t width;
  int precision = 0;
  /// On a narrow terminal the columns with the highest number go first. Those with 0 stay.
  int expendability = 0;
  /// It shows the value of this key, which then needs no other column if it is swept.
  std::string swept_key = {};
};

/// Formats rows as lines. The widths are set beforehand, so that each row can be shown as it finishes.
class Table
{
public:
  explicit Table(std::vector<Column> columns);

  /// Without the expendable columns that make it wider than this, and if need be with shorter texts.
  Table fitted(std::size_t width) const;

  std::string heading() const;

  /// A field that the row lacks shows as a dash. One that the row above has is left blank, if that is given.
  std::string row(const Row &row, const Row *above = nullptr) const;

private:
  std::string line(const std::vector<std::string> &cells) const;
  std::size_t total_width() const;

  std::vector<Column> columns;
  bool has_lost_columns = false, shortens_texts = false;
};
} // namespace strata
