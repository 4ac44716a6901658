#pragma once

#include "app/output/csv.h"
#include "app/output/folder_claim.h"
#include "app/output/report.h"
#include "formats/vtk/solution_series.h"

#include <strata/base/setting.h>

#include <boost/core/noncopyable.hpp>
#include <optional>
#include <set>

namespace strata
{
/// The files of one study. Nothing is touched until the first row has finished.
class ResultFolder : boost::noncopyable
{
public:
  /// The plan must outlive it, and the text is that of parameters.prm. If the folder is there, it is claimed at
  /// once, and else by the first row. Collective.
  ResultFolder(const OutputPlan &plan, std::string parameter_text, const Communicator &communicator,
               ReportHeading heading = {});

  ~ResultFolder();

  /// Adds to results.json and results.csv, so that an interrupted study keeps its finished rows. The first row
  /// removes the files of an earlier study. With many quick rows, the files follow at intervals. Collective.
  void add_row(const Row &row);

  /// Adds to the history of the latest row, which takes over the step's figures, and to history.csv. Where steps
  /// are quicker than the writing, the files follow at intervals. Collective.
  void add_step(const TimeStep &step);

  /// Puts a row in the place of the latest, but keeps the history. Collective.
  void complete_last_row(Row row);

  /// Adds to those of the latest row. The files have that after finish().
  void add_seconds(const OtherSeconds &seconds);

  const Rows &rows() const { return all_rows; }

  /// A further CSV file, after the first row. Collective.
  void write_table(const std::string &name, const std::vector<Record> &table) const;

  /// The report has the latest pictures of each step of the sweep, as far as there is room. The label names that
  /// step.
  void show(const std::string &label, const std::string &subject, std::vector<Picture> pictures);
  void show_mesh(const std::string &label, const std::string &subject, std::vector<Picture> pictures);

  /// For the report. Returns whether it is new.
  bool add_note(const std::string &note);

  /// Brings the files up to date. The destructor does that for the report, but cannot tell of a failure.
  /// Collective.
  void finish();

  /// Both are to be used after the first row.
  const std::filesystem::path &path() const { return directory; }

  SolutionSeries &solutions() { return series; }

  bool takes_images() const { return plan.has_only_boxes && plan.has_large_mesh; }

  bool has_solutions() const { return !series.empty(); }

private:
  void add_pictures(PictureGroup group, std::vector<PictureGroup> &groups);
  void start();
  void write_last_row();
  void write_report();
  void write_all_rows();
  /// All that has waited, but for the report.
  void flush();

  const OutputPlan &plan;
  std::filesystem::path directory;
  std::string parameter_text;
  ReportHeading heading;
  Communicator communicator;

  std::set<std::string> later_notes;
  /// It must outlive the files.
  std::optional<FolderClaim> folder_claim;
  Rows all_rows;
  GrowingFile json, csv;
  CsvColumns columns;
  GrowingFile history;
  CsvColumns history_columns;
  SolutionSeries series;

  bool is_report_behind = false;
  bool are_rows_amended = false;

  Pace report_pace{20, 0.1}, rows_pace{200, 0.1};
};
} // namespace strata
