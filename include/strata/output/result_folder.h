#pragma once

#include <strata/base/setting.h>
#include <strata/output/report.h>
#include <strata/output/solution_series.h>

namespace strata
{
/// The files of one study. Nothing is touched until the first row has finished.
class ResultFolder
{
public:
  /// The text is that of parameters.prm.
  ResultFolder(const std::filesystem::path &directory, std::string parameter_text,
               const Communicator &communicator, ReportHeading heading = {});

  /// Writes results.json, results.csv and report.html anew, so that an interrupted study keeps its finished rows.
  /// Collective.
  void add_row(Record record);

  /// Both are to be used after the first row.
  const std::filesystem::path &path() const { return directory; }

  SolutionSeries &solutions() { return series; }

  bool has_solutions() const { return !series.empty(); }

  /// Rejects the setting if its folder cannot be made or written to. It changes nothing.
  static void check_writable(const Setting &directory);

private:
  std::filesystem::path directory;
  std::string parameter_text;
  ReportHeading heading;
  Communicator communicator;
  std::vector<Record> records;
  SolutionSeries series;
};
} // namespace strata
