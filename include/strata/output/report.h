#pragma once

#include <strata/output/record.h>

#include <vector>

namespace strata
{
/// What a report says besides the rows.
struct ReportHeading
{
  std::string title;
  /// Empty without a sweep.
  std::string swept_key = {};
  /// The settings that differ from the defaults.
  std::vector<std::pair<std::string, std::string>> settings = {};
  std::vector<std::string> notes = {};
  /// Sentences on the files that were read.
  std::vector<std::string> inputs = {};
};

/// A page that needs no other file and no network. Its tables need no JavaScript.
std::string to_html(const std::vector<Record> &rows, const ReportHeading &heading);
} // namespace strata
