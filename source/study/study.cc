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
  std::set<std::string> notes;
  for (const auto &study : cases)
    for (const std::string &note : study->notes())
      if (notes.insert(note).second)
        terminal.print("Note: " + note + ".");

  const std::string parameter_text = to_parameter_file(with_absolute_paths(settings));
  const Table table = make_solve_table(cases);
  // There is more than one only if the sweep goes over Output/Directory.
  std::map<std::string, ResultFolder> folders;
  bool all_converged = true;
  std::string heading_above;
  for (const auto &study : cases)
  {
    const std::string &directory = study->parameters.output.directory.value;
    ResultFolder &results =
        folders.try_emplace(directory, directory, parameter_text, study->communicator).first->second;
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
    terminal.print("\nThe results are in " + folder.first +
                   (folder.second.has_solutions() ? ". Open solution.pvd there in ParaView." : "."));
  return all_converged;
}
} // namespace strata
