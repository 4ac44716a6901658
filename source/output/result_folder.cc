#include <strata/output/result_folder.h>

#include <strata/base/errors.h>
#include <strata/base/files.h>
#include <strata/base/text.h>
#include <strata/output/csv.h>

#include <cstring>

#include <unistd.h>

namespace strata
{
namespace
{
/// Raise it when a field changes its meaning. New fields need no new version.
constexpr int results_format = 1;
} // namespace

ResultFolder::ResultFolder(const std::filesystem::path &directory, std::string parameter_text,
                           const Communicator &communicator, ReportHeading heading)
    : directory(directory),
      parameter_text(std::move(parameter_text)),
      heading(std::move(heading)),
      communicator(communicator),
      series(directory)
{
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
        {
          std::error_code error;
          std::filesystem::create_directories(directory, error);
          if (error)
            throw RunError("cannot make the folder " + in_quotes(directory.string()) + ": " + error.message() +
                           ".");
          replace_file(directory / "parameters.prm", parameter_text);
        }
        const Record results{{"format", results_format}, {"runs", records}};
        replace_file(directory / "results.json",
                     results.dump(2, ' ', false, Record::error_handler_t::replace) + "\n");
        replace_file(directory / "results.csv", to_csv(records));
        replace_file(directory / "report.html", to_html(records, heading));
      });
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
