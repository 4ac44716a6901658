#include "app/study/study.h"

#include "app/output/answer_rows.h"
#include "app/output/effective_rows.h"
#include "app/output/mesh_sketch.h"
#include "app/study/effective_study.h"
#include "app/study/hierarchy_study.h"
#include "app/study/interpolation_study.h"
#include "app/study/memory_check.h"
#include "app/study/method_choice.h"
#include "app/study/output_plan.h"

#include <strata/base/text.h>
#include <strata/settings/parameter_file.h>

#include <algorithm>
#include <map>
#include <set>

namespace strata
{
namespace
{
bool run_case(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
{
  try
  {
    if (study.parameters.study == StudyKind::interpolation)
      return run_interpolation_study(study, terminal, results);
    if (study.parameters.study == StudyKind::effective)
      return run_effective_study(study, table, terminal, results);
    return study.parameters.has_answer() ? run_solve_study(study, table, terminal, results)
                                         : run_hierarchy_study(study, terminal, results);
  }
  catch (const NotPositiveDefinite &error)
  {
    if (study.problem() == nullptr)
      study.parameters.matrix.file.reject(error.what());
    throw;
  }
}

/// For parameters.prm. A default that other keys imply is spelt out if all cases have the same.
Settings as_used(Settings settings, const Cases &cases)
{
  for (const Declaration &declaration : settings.declarations())
  {
    const std::string &key = declaration.key, &value = cases.front()->settings[key].value;
    if (declaration.implied_default && !declaration.is_left_to_the_run && !settings.is_set(key) &&
        std::all_of(cases.begin(), cases.end(),
                    [&](const auto &study) { return study->settings[key].value == value; }))
      settings.set({key, value});
  }
  return with_absolute_paths(std::move(settings));
}

std::vector<std::string> print_fields(const Cases &cases, Terminal &terminal)
{
  std::vector<std::string> texts;
  std::set<std::string> seen;
  for (const auto &study : cases)
  {
    const std::string description = study->describe_field();
    for (const std::string_view line : lines(description))
      if (!line.empty() && seen.emplace(line).second)
        terminal.print(texts.emplace_back(line));
  }
  return texts;
}

std::vector<std::string> print_notes(const Cases &cases, Terminal &terminal)
{
  std::vector<std::string> notes;
  std::set<std::string> seen;
  for (const auto &study : cases)
    for (const std::string &note : study->notes())
      if (seen.insert(note).second)
        terminal.print("Note: " + notes.emplace_back(note) + ".");
  return notes;
}

/// Prints what stands under the table, and returns a sentence on where the results are.
std::string close_folder(const Case &last, ResultFolder &results, Terminal &terminal)
{
  if (const std::vector<Record> statistics = sweep_statistics(results.rows()); !statistics.empty())
  {
    terminal.print("\n" + statistics_text(statistics, terminal.width()));
    results.write_table("statistics.csv", statistics);
  }
  if (const std::string answers = answer_text(results.rows(), terminal.width()); !answers.empty())
    terminal.print("\n" + answers);
  if (const std::string parts = part_text(results.rows(), terminal.width());
      !parts.empty() && !last.parameters.mesh.file.empty())
    terminal.print("\n" + parts);
  results.finish();
  return "\nThe results are in " + last.parameters.output.directory.value +
         ". Open report.html there in a browser" +
         (results.has_solutions() ? ", and " + results.solutions().latest_collection() + " in ParaView." : ".");
}
} // namespace

Cases prepare_cases(const Settings &settings, const Communicator &communicator)
{
  const double bytes_per_rank = memory_per_rank(communicator);
  Cases cases;
  std::set<std::string> writable;
  communicator.agree_on_errors(
      [&]
      {
        for (SweepStep &step : expand_sweep(settings))
        {
          cases.push_back(std::make_unique<Case>(std::move(step), communicator, bytes_per_rank));
          if (const Setting &directory = cases.back()->parameters.output.directory;
              communicator.is_root() && writable.insert(directory.value).second)
            check_writable(directory);
        }
      });
  return cases;
}

void validate_cases(const Cases &cases, Terminal &terminal)
{
  cases.front()->communicator.agree_on_errors(
      [&]
      {
        for (const auto &study : cases)
          study->check_data();
      });
  print_fields(cases, terminal);
  print_notes(cases, terminal);
  std::set<std::string> seen;
  for (const auto &study : cases)
    if (const std::string text = study->describe_input(); !text.empty() && seen.insert(text).second)
    {
      std::vector<std::string> values;
      for (const Setting &swept : study->swept)
        values.push_back(in_quotes(swept.value));
      terminal.print((values.empty() ? "" : "With " + listing(values) + ":\n") + text);
    }
  double bytes = 0;
  for (const auto &study : cases)
    bytes = std::max(bytes, study->memory_estimate());
  if (bytes > 0)
    terminal.print("It needs about " +
                   to_text((bytes + program_bytes * cases.front()->communicator.size()) / 1e9, 3) +
                   " GB of memory.");
  terminal.print("The parameters and their files are valid.");
}

bool run_cases(const Cases &cases, const Settings &settings, const std::filesystem::path &parameter_file,
               Terminal &terminal)
{
  // There is more than one only if the sweep goes over Output/Directory.
  const std::map<std::filesystem::path, OutputPlan> plans = plan_output(cases, parameter_file);
  const Communicator &communicator = cases.front()->communicator;
  communicator.agree_on_errors(
      [&]
      {
        for (const auto &plan : plans)
          if (std::error_code ignored;
              communicator.is_root() && std::filesystem::is_directory(plan.first, ignored))
            const FolderClaim trial(plan.second);
      });

  ReportHeading report{"", settings.find_key(settings["Sweep/Parameter"].value).value_or("")};
  for (const Declaration &declaration : settings.declarations())
    if (const std::string &value = settings[declaration.key].value;
        settings.is_set(declaration.key) &&
        value != cases.front()->settings.declaration(declaration.key).default_value)
      report.settings.emplace_back(declaration.key, value);
  report.inputs = print_fields(cases, terminal);
  report.notes = print_notes(cases, terminal);

  const std::string parameter_text = to_parameter_file(as_used(settings, cases));
  const Table solve_table = make_solve_table(cases).fitted(terminal.width()),
              effective_table = make_effective_table(cases).fitted(terminal.width());
  std::map<std::filesystem::path, ResultFolder> folders;
  std::map<std::filesystem::path, const Case *> last_case;
  for (const auto &study : cases)
    last_case[folder_of(*study)] = study.get();

  std::string summary;
  bool all_converged = true;
  std::string heading_above;
  for (const auto &study : cases)
  {
    const std::string &directory = study->parameters.output.directory.value;
    report.title = (std::filesystem::absolute(directory) / "").lexically_normal().parent_path().filename();
    const std::filesystem::path folder = folder_of(*study);
    if (const Mesh *mesh = last_case[folder]->unrefined_mesh(); folders.count(folder) == 0)
      report.mesh = mesh != nullptr && communicator.is_root() ? html_mesh(*mesh) : "";
    const auto place = folders.try_emplace(folder, plans.at(folder), parameter_text, communicator, report).first;
    ResultFolder &results = place->second;

    const StudyKind kind = study->parameters.study;
    const Table &table = kind == StudyKind::effective ? effective_table : solve_table;
    const std::string heading = study->parameters.solves() ? table.heading()
                                : kind == StudyKind::interpolation
                                    ? make_interpolation_table(*study).fitted(terminal.width()).heading()
                                    : "";
    if (!heading.empty() && heading != heading_above)
      terminal.print_before_next_line(heading);
    heading_above = heading;
    all_converged = run_case(*study, table, terminal, results) && all_converged;

    if (last_case[folder] != study.get())
      continue;
    if (study->parameters.solves())
      results.amend_last_row(terminal.stages.take_unreported());
    summary += close_folder(*study, results, terminal);
    folders.erase(place);
  }
  if (cases.back()->parameters.solves())
    terminal.print("\n" + terminal.stages.summary());
  terminal.print(summary);
  return all_converged;
}
} // namespace strata
