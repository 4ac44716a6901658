#include "app/output/folder_claim.h"

#include "base/ranges.h"
#include "formats/text/files.h"
#include "formats/vtk/solution_series.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cstring>
#include <regex>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace strata
{
namespace
{
constexpr const char *stored_parameters = "parameters.prm", *earlier_results = "earlier-results";

/// The path of its parameter file: the absolute one, and the one from the folder, which holds when both are moved.
std::vector<std::string> names_of_study(const OutputPlan &plan)
{
  if (plan.parameter_file.empty())
    return {"a run without a parameter file"};
  std::error_code ignored;
  const std::filesystem::path file =
      std::filesystem::weakly_canonical(std::filesystem::absolute(plan.parameter_file, ignored), ignored);
  std::filesystem::path absolute = file;
  if (file.filename() == stored_parameters)
    if (const WrittenFiles beside(file.parent_path()); beside.names(stored_parameters) && !beside.study.empty())
    {
      if (beside.study.size() == 1 || std::filesystem::equivalent(beside.folder, plan.directory.value, ignored))
        return beside.study;
      absolute = beside.study.front();
    }
  return {printable(absolute.string()),
          printable(std::filesystem::proximate(absolute, plan.directory.value, ignored).string())};
}

/// As an AtomicFile leaves it when it is killed.
bool is_unfinished(const std::string &name)
{
  static const std::regex pattern(R"(\..+\.\d+\.partial)");
  return name.front() == '.' && std::regex_match(name, pattern);
}
} // namespace

bool OutputPlan::has_file(const std::string &name) const
{
  static const std::regex exported(R"((matrix|rhs|mass|coordinates|prolongation-\d+)\.mtx)");
  static const std::set<std::string> always{stored_parameters, "results.json", "results.csv", "report.html",
                                            "table.tex"};
  return always.count(name) > 0 || (has_history && name == "history.csv") ||
         (has_statistics && name == "statistics.csv") || (has_solution_vectors && name == "solution.mtx") ||
         (has_matrices && std::regex_match(name, exported)) ||
         SolutionSeries::step_of(name).value_or(n_solution_steps) < n_solution_steps;
}

void check_writable(const Setting &directory)
{
  std::error_code ignored;
  std::filesystem::path existing = std::filesystem::absolute(directory.value, ignored);
  while (!std::filesystem::exists(existing, ignored) && existing.has_relative_path())
    existing = existing.parent_path();
  if (!std::filesystem::is_directory(existing, ignored))
    directory.reject(in_quotes(existing.string()) + " is not a folder.");
  // Only trying tells: permissions say nothing about root, or about file systems that take no files.
  std::string trial = existing / ".strata-XXXXXX";
  if (mkdtemp(trial.data()) == nullptr)
    directory.reject("cannot write in " + in_quotes(existing.string()) + ": " + std::strerror(errno) + ".");
  rmdir(trial.c_str());
}

FolderClaim::Lock::Lock(const std::filesystem::path &folder)
    : descriptor(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC))
{
  // Any other error means that the file system has no locks.
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
  {
    close(descriptor);
    throw InputError("another run of strata is writing into " + in_quotes(folder.string()) +
                     ". Wait for it to end, or set another Output/Directory.");
  }
}

FolderClaim::Lock::~Lock()
{
  close(descriptor);
}

FolderClaim::FolderClaim(const OutputPlan &plan)
    : plan(plan), lock(plan.directory.value), written(plan.directory.value), study(names_of_study(plan))
{
  std::error_code ignored;
  repeats_stored = std::filesystem::equivalent(plan.parameter_file, written.folder / stored_parameters, ignored);
  is_unrecorded =
      repeats_stored && !written.exists && !std::filesystem::exists(written.folder / earlier_results, ignored) &&
      plan.is_from_earlier_release && std::filesystem::exists(written.folder / "results.json", ignored);

  std::set<std::string> names;
  for (const auto &entry : std::filesystem::directory_iterator(written.folder, ignored))
    names.insert(entry.path().filename());
  const bool is_same_study =
      std::find_first_of(study.begin(), study.end(), written.study.begin(), written.study.end()) != study.end();
  if (!is_same_study && !plan.overwrites && !written.study.empty() &&
      any_of(names, [&](const std::string &name) { return written.has(name); }))
    plan.directory.reject("it has the results of another study, " + in_quotes(written.study.front()) +
                          ". Set another folder, or write 'set Overwrite = true' under Output to replace them.");
  for (const std::string &name : names)
    sort_out(name);
}

bool FolderClaim::is_input(const std::string &name) const
{
  const auto is_read = [&](const std::string &own)
  {
    std::error_code ignored;
    return plan.inputs->count(
               std::filesystem::weakly_canonical(std::filesystem::absolute(written.folder / own), ignored)) > 0;
  };
  // A step for ParaView is read with all its pieces.
  return is_read(name) || (SolutionSeries::step_of(name) && is_read(name.substr(0, name.find('.')) + ".pvtu"));
}

void FolderClaim::sort_out(const std::string &name)
{
  const bool is_in_the_way = plan.has_file(name) || (name == WrittenFiles::own_name && !written.exists);
  const auto reject = [&](const std::string &fault, const std::string &remedy)
  {
    plan.directory.reject("the run would replace " + in_quotes(name) + " there, " + fault + ". " + remedy +
                          ", or set another folder.");
  };
  if (!is_in_the_way && !written.names(name))
  {
    if (written.exists && is_unfinished(name))
      stale.insert(name);
  }
  else if (is_input(name))
  {
    if (is_in_the_way)
      reject("which it reads", "Move that file");
    kept.insert(name);
  }
  else if (written.has(name))
    stale.insert(name);
  else if (repeats_stored && name == stored_parameters && written.names(name))
    kept.insert(name); // The user has edited it, and it says what is run.
  else if (is_unrecorded && name != WrittenFiles::own_name)
    set_aside.insert(name);
  else if (is_in_the_way)
    reject(written.names(name) ? "which has been changed since strata wrote it"
                               : "and strata has no record that it wrote that file",
           "Move or delete it");
}

void FolderClaim::begin_study(const std::string &parameter_text) const
{
  // If not even this can be written, the earlier study stays.
  AtomicFile parameters(written.folder / stored_parameters);
  if (!(parameters.stream() << parameter_text << std::flush))
    parameters.commit();

  std::error_code error;
  if (!set_aside.empty())
    std::filesystem::create_directory(written.folder / earlier_results, error);
  for (auto name = set_aside.begin(); name != set_aside.end() && !error; ++name)
    std::filesystem::rename(written.folder / *name, written.folder / earlier_results / *name, error);
  for (auto name = stale.begin(); name != stale.end() && !error; ++name)
    std::filesystem::remove(written.folder / *name, error);
  if (error)
    throw RunError("cannot clear the earlier results in " + in_quotes(written.folder.string()) + ": " +
                   error.message() + ".");
  written.restart(study, kept);
  if (kept.count(stored_parameters) == 0)
    parameters.commit();
}
} // namespace strata
