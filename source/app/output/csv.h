#pragma once

#include "app/output/row.h"

#include <string>
#include <vector>

namespace strata
{
/// RFC 4180, with a column for every field that is a single value or a short list of numbers in any record. Each
/// flow has a column `boundary_flows.part`.
std::string to_csv(const std::vector<Record> &records);

/// The same a line at a time.
class CsvColumns
{
public:
  /// Returns whether the record needed further columns.
  bool include(const Record &record);

  std::string heading() const;
  std::string line(const Record &record) const;

private:
  std::vector<std::string> fields;
};
} // namespace strata
