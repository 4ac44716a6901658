#include <strata/output/result_folder.h>

#include <strata/base/errors.h>
#include <strata/base/files.h>
#include <strata/base/text.h>
#include <strata/output/csv.h>

#include <cstring>
#include <utility>

#include <unistd.h>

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
} // namespace

ResultFolder::ResultFolder(const std::filesystem::path &directory, std::string parameter_text,
                           const Communicator &communicator, ReportHeading heading)
    : directory(directory),
      parameter_text(std::move(parameter_text)),
      heading(std::move(heading)),
      communicator(communicator),
      json(directory / "results.json", "\n  ]\n}\n"),
      csv(directory / "results.csv", ""),
      series(directory)
{
}

ResultFolder::~ResultFolder()
{
  try
  {
    write_report();
  }
  catch (const std::exception &)
  {
    // Another error is ending the study, and that is the one to tell.
  }
}

void ResultFolder::claim(std::vector<std::filesystem::path> input_files)
{
  inputs = std::move(input_files);
  communicator.agree_on_errors(
      [&]
      {
        if (std::error_code ignored;
            communicator.is_root() && !folder_claim && std::filesystem::is_directory(directory, ignored))
          folder_claim.emplace(directory);
      });
}

void ResultFolder::add_row(Record record)
{
  // JSON has no NaN, and a diverged solve leaves some.
  for (auto field = record.begin(); field != record.end();)
    field =
        field->is_number_float() && !std::isfinite(field->get<double>()) ? record.erase(field) : std::next(field);
  records.push_back(std::move(record));

  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        if (records.size() == 1)
          start();
        write_row(records.back());
        // The report is written whole, and may take a tenth of the time.
        constexpr std::size_t n_always_reported = 20;
        is_report_behind = true;
        if (records.size() <= n_always_reported || since_report.seconds() > 10 * report_seconds)
          write_report();
      });
}

void ResultFolder::amend_last_row(const Record &amounts)
{
  for (const auto &[field, amount] : amounts.items())
    if (!records.empty() && records.back().contains(field))
    {
      records.back()[field] = records.back()[field].get<double>() + amount.get<double>();
      are_rows_amended = true;
    }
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

bool ResultFolder::add_note(const std::string &note)
{
  if (!later_notes.insert(note).second)
    return false;
  heading.notes.push_back(note);
  is_report_behind = communicator.is_root() && !records.empty();
  return true;
}

void ResultFolder::finish()
{
  communicator.agree_on_errors(
      [&]
      {
        if (std::exchange(are_rows_amended, false) && communicator.is_root())
        {
          std::string text;
          for (const Record &record : records)
            text += to_json(record, text.empty());
          json.replace(std::move(text));
          csv.replace(to_csv(records));
          is_report_behind = true;
        }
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
    folder_claim.emplace(directory);

  // If not even this can be written, the earlier study stays.
  AtomicFile parameters(directory / "parameters.prm");
  if (parameters.stream() << parameter_text << std::flush)
    folder_claim->clear_earlier_study(inputs);
  parameters.commit();
}

void ResultFolder::write_row(const Record &record)
{
  json.append(to_json(record, records.size() == 1));
  if (columns.include(record))
    csv.replace(to_csv(records));
  else
    csv.append(columns.line(record));
}

void ResultFolder::write_report()
{
  if (!std::exchange(is_report_behind, false))
    return;
  const Stopwatch start;
  replace_file(directory / "report.html", to_html(records, heading));
  report_seconds = start.seconds();
  since_report = Stopwatch();
}

void ResultFolder::check_spares(const Setting &directory, const std::vector<Setting> &input_files)
{
  for (const Setting &file : input_files)
    if (std::error_code ignored;
        SolutionSeries::has_file_named(file.input_path().filename()) &&
        std::filesystem::equivalent(std::filesystem::absolute(file.input_path(), ignored).parent_path(),
                                    directory.value, ignored))
      file.reject("the solution of this run would replace it. Set another Output/Directory.");
}

void ResultFolder::check_writable(const Setting &directory)
{
  std::error_code ignored;
  std::filesystem::path existing = std::filesystem::absolute(directory.value, ignored);
  while (!std::filesystem::exists(existing, ignored) && existing.has_relative_path())
    existing = existing.parent_path();
  if (!std::filesystem::is_directory(existing, ignored))
    directory.reject(in_quotes(existing.string()) + " is not a folder.");

  for (const char *name : {"results.json", "results.csv", "report.html", "parameters.prm", "solution.pvd"})
    if (std::filesystem::is_directory(std::filesystem::path(directory.value) / name, ignored))
      directory.reject("it has a folder named " + std::string(name) + ", where that file is to go.");

  // Only trying tells: permissions say nothing about root, or about file systems that take no files.
  std::string trial = existing / ".strata-XXXXXX";
  if (mkdtemp(trial.data()) == nullptr)
    directory.reject("cannot write in " + in_quotes(existing.string()) + ": " + std::strerror(errno) + ".");
  rmdir(trial.c_str());
}
} // namespace strata
