#pragma once

#include <strata/output/record.h>

#include <string>
#include <vector>

namespace strata
{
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
  std::string field;
  Style style;
  std::size_t width;
  int precision = 0;
};

/// Formats records as lines. The widths are set beforehand, so that each row can be shown as it finishes.
class Table
{
public:
  explicit Table(std::vector<Column> columns);

  std::string heading() const;

  /// A field that the record lacks shows as a dash.
  std::string row(const Record &record) const;

private:
  std::string line(const std::vector<std::string> &cells) const;

  std::vector<Column> columns;
};
} // namespace strata
