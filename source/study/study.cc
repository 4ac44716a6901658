#include <strata/study/study.h>

#include <strata/study/hierarchy_study.h>
#include <strata/study/interpolation_study.h>
#include <strata/study/memory_check.h>
#include <strata/study/parameter_file.h>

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
    return study.parameters.study == StudyKind::solve ? run_solve_study(study, table, terminal, results)
                                                      : run_hierarchy_study(study, terminal, results);
  }
  catch (const NotPositiveDefinite &error)
  {
    if (study.problem() == nullptr)
      study.parameters.matrix.file.reject(error.what());
    throw;
  }
}
} // namespace

Cases prepare_cases(const Settings &settings, const Communicator &communicator)
{
  const double bytes_per_rank = memory_per_rank(communicator);
  Cases cases;
  communicator.agree_on_errors(
      [&]
      {
        for (SweepStep &step : expand_sweep(settings))
        {
          cases.push_back(std::make_unique<Case>(std::move(step), communicator, bytes_per_rank));
          if (communicator.is_root())
            ResultFolder::check_writable(cases.back()->parameters.output.directory);
        }
      });
  return cases;
}

bool run_cases(const Cases &cases, const Settings &settings, Terminal &terminal)
{
  ReportHeading report{"", settings.find_key(settings["Sweep/Parameter"].value).value_or("")};
  for (const Declaration &declaration : settings.declarations())
    if (const std::string &value = settings[declaration.key].value; value != declaration.default_value)
      report.settings.emplace_back(declaration.key, value);
  for (const auto &study : cases)
    for (const std::string &note : study->notes())
      if (std::count(report.notes.begin(), report.notes.end(), note) == 0)
        terminal.print("Note: " + report.notes.emplace_back(note) + ".");

  const std::string parameter_text = to_parameter_file(with_absolute_paths(settings));
  const Table table = make_solve_table(cases);
  // There is more than one only if the sweep goes over Output/Directory.
  std::map<std::string, ResultFolder> folders;
  bool all_converged = true;
  std::string heading_above;
  for (const auto &study : cases)
  {
    const std::string &directory = study->parameters.output.directory.value;
    report.title = (std::filesystem::absolute(directory) / "").lexically_normal().parent_path().filename();
    ResultFolder &results =
        folders.try_emplace(directory, directory, parameter_text, study->communicator, report).first->second;
    const StudyKind kind = study->parameters.study;
    const std::string heading = kind == StudyKind::solve           ? table.heading()
                                : kind == StudyKind::interpolation ? make_interpolation_table(*study).heading()
                                                                   : "";
    if (!heading.empty() && heading != heading_above)
      terminal.print_before_next_line(heading);
    heading_above = heading;
    all_converged = run_case(*study, table, terminal, results) && all_converged;
  }

  for (const auto &folder : folders)
    terminal.print("\nThe results are in " + folder.first + ". Open report.html there in a browser" +
                   (folder.second.has_solutions() ? ", and solution.pvd in ParaView." : "."));
  return all_converged;
}
} // namespace strata
