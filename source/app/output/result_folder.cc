#include "app/output/result_folder.h"

#include "app/output/answer_rows.h"
#include "app/output/result_fields.h"
#include "base/ranges.h"
#include "formats/text/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <utility>

namespace strata
{
namespace
{
/// Raise it when a field changes its meaning. New fields need no new version.
constexpr int results_format = 1;

/// A row with what stands before it in results.json.
std::string to_json(const Record &record, const bool is_first)
{
  std::string text = is_first ? "{\n  \"format\": " + std::to_string(results_format) + ",\n  \"runs\": [" : ",";
  const std::string object = record.dump(2, ' ', false, Record::error_handler_t::replace);
  for (const std::string_view line : lines(object))
    text.append("\n    ").append(line);
  return text;
}

std::vector<Record> to_records(const Rows &rows)
{
  return mapped<Record>(rows, [](const Row &row) { return to_record(row); });
}
} // namespace

ResultFolder::ResultFolder(const OutputPlan &plan, std::string parameter_text, const Communicator &communicator,
                           ReportHeading heading)
    : plan(plan),
      directory(plan.directory.value),
      parameter_text(std::move(parameter_text)),
      heading(std::move(heading)),
      communicator(communicator),
      json(directory / "results.json", "\n  ]\n}\n"),
      csv(directory / "results.csv", ""),
      history(directory / "history.csv", ""),
      series(directory)
{
  communicator.agree_on_errors(
      [&]
      {
        if (std::error_code ignored; communicator.is_root() && std::filesystem::is_directory(directory, ignored))
          folder_claim.emplace(plan);
      });
}

ResultFolder::~ResultFolder()
{
  try
  {
    flush();
    write_report();
  }
  catch (const std::exception &)
  {
    // Another error is ending the study, and that is the one to tell.
  }
}

void ResultFolder::add_row(const Row &row)
{
  all_rows.push_back(row);

  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        if (all_rows.size() == 1)
          start();
        write_last_row();
        is_report_behind = true;
        if (report_pace.is_due())
          write_report();
      });
}

void ResultFolder::add_step(const TimeStep &step)
{
  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        Row &row = all_rows.back();
        row.history.push_back(step);
        row.add_step(step);
        are_rows_amended = is_report_behind = true;

        if (const Record line = history_line(row, step); !history_columns.include(line))
          history.append(history_columns.line(line));
        else
        {
          std::string text = history_columns.heading();
          for (const Row &run : all_rows)
            for (const TimeStep &earlier : run.history)
              text += history_columns.line(history_line(run, earlier));
          history.replace(std::move(text));
        }
        if (rows_pace.is_due())
          rows_pace.time([&] { write_all_rows(); });
        if (report_pace.is_due() && report_pace.seconds_since_last() > 1)
          write_report();
      });
}

void ResultFolder::complete_last_row(Row row)
{
  row.history = std::move(all_rows.back().history);
  all_rows.back() = std::move(row);
  are_rows_amended = true;
  communicator.agree_on_errors([&] { flush(); });
}

void ResultFolder::flush()
{
  write_all_rows();
  for (GrowingFile *file : {&json, &csv, &history})
    file->flush();
  series.flush();
}

void ResultFolder::write_all_rows()
{
  if (!std::exchange(are_rows_amended, false) || !communicator.is_root())
    return;
  std::string text;
  columns = {};
  const std::vector<Record> records = to_records(all_rows);
  for (const Record &record : records)
  {
    text += to_json(record, text.empty());
    columns.include(record);
  }
  json.replace(std::move(text));
  csv.replace(to_csv(records));
  is_report_behind = true;
}

void ResultFolder::add_seconds(const OtherSeconds &seconds)
{
  if (all_rows.empty() || !all_rows.back().other_seconds)
    return;
  OtherSeconds &sum = *all_rows.back().other_seconds;
  sum = {sum.startup + seconds.startup, sum.reading + seconds.reading, sum.analysis + seconds.analysis,
         sum.output + seconds.output};
  are_rows_amended = true;
}

void ResultFolder::write_table(const std::string &name, const std::vector<Record> &table) const
{
  communicator.agree_on_errors(
      [&]
      {
        if (communicator.is_root())
          replace_file(directory / name, to_csv(table));
      });
}

void ResultFolder::show(const std::string &label, const std::string &subject, std::vector<Picture> pictures)
{
  add_pictures({label, subject, std::move(pictures)}, heading.pictures);
}

void ResultFolder::show_mesh(const std::string &label, const std::string &subject, std::vector<Picture> pictures)
{
  add_pictures({label, subject, std::move(pictures)}, heading.adapted_meshes);
}

void ResultFolder::add_pictures(PictureGroup group, std::vector<PictureGroup> &groups)
{
  if (!communicator.is_root())
    return;
  // A long sweep shows its first steps and its last.
  constexpr std::size_t most_groups = 6;
  if (!groups.empty() && (groups.back().label == group.label || groups.size() == most_groups))
    groups.pop_back();
  groups.push_back(std::move(group));
  is_report_behind = !all_rows.empty();
}

bool ResultFolder::add_note(const std::string &note)
{
  if (!later_notes.insert(note).second)
    return false;
  heading.notes.push_back(note);
  is_report_behind = communicator.is_root() && !all_rows.empty();
  return true;
}

void ResultFolder::finish()
{
  communicator.agree_on_errors(
      [&]
      {
        flush();
        write_report();
      });
}

void ResultFolder::start()
{
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error)
    throw RunError("cannot make the folder " + in_quotes(directory.string()) + ": " + error.message() + ".");
  if (!folder_claim)
    folder_claim.emplace(plan);
  folder_claim->begin_study(parameter_text);
}

void ResultFolder::write_last_row()
{
  const Record record = to_record(all_rows.back());
  json.append(to_json(record, all_rows.size() == 1));
  if (columns.include(record))
    csv.replace(to_csv(to_records(all_rows)));
  else
    csv.append(columns.line(record));
}

void ResultFolder::write_report()
{
  if (!std::exchange(is_report_behind, false))
    return;
  report_pace.time(
      [&]
      {
        replace_file(directory / "report.html", to_html(all_rows, heading));
        replace_file(directory / "table.tex", latex_table(all_rows));
      });
}
} // namespace strata
