#include "output/folder_claim.h"

#include "base/files.h"
#include "output/solution_series.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <regex>
#include <set>

namespace strata
{
namespace
{
/// Users have files named matrix.mtx of their own. So the parameters that a study left behind say what it wrote.
struct EarlierStudy
{
  explicit EarlierStudy(const std::filesystem::path &directory)
  {
    std::ifstream file(directory / "parameters.prm");
    std::string line;
    exists = std::getline(file, line) && line == "# Parameters for strata.";
    for (std::string section; exists && std::getline(file, line);)
    {
      line = comparable(line);
      if (const std::string second = "set second "; line.rfind(second, 0) == 0)
        line.replace(0, second.size(), "set ");
      section = line.rfind("subsection", 0) == 0 ? line : section;
      for (const char *sign :
           {"set matrices = true", "set matrices = yes", "set matrices = on", "set parameter = output/matrices"})
        has_exported = has_exported || line == sign;
      has_history = has_history || line == "set study = transient" || line == "set parameter = study";
      has_swept_fields = has_swept_fields || line == "set parameter = problem/coefficient file";
      has_read_matrix = has_read_matrix || line == "set parameter = matrix/file" ||
                        (section == "subsection matrix" && line.rfind("set file = ", 0) == 0);
    }
  }

  bool may_have_written(const std::string &name) const
  {
    static const std::regex exported(R"((matrix|rhs|mass|coordinates|prolongation-\d+)\.mtx)");
    static const std::regex unfinished(
        R"(\.(solution|results|report|history|table|statistics|matrix|rhs|mass|coordinates|prolongation).*\.(\d+|twin)\.partial)");
    if (name == "solution.mtx")
      return has_exported || has_read_matrix;
    if (name == "history.csv")
      return has_history;
    if (name == "statistics.csv")
      return has_swept_fields;
    if (std::regex_match(name, exported))
      return has_exported;
    return exists && (name == "results.json" || name == "results.csv" || name == "report.html" ||
                      SolutionSeries::has_file_named(name) || std::regex_match(name, unfinished));
  }

  bool exists = false;
  bool has_exported = false;
  bool has_read_matrix = false;
  bool has_swept_fields = false;
  bool has_history = false;
};
} // namespace

FolderClaim::FolderClaim(std::filesystem::path folder)
    : directory(std::move(folder)), descriptor(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC))
{
  // Any other error means that the file system has no locks.
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
  {
    close(descriptor);
    throw InputError("another run of strata is writing into " + in_quotes(directory.string()) +
                     ". Wait for it to end, or set another Output/Directory.");
  }
}

FolderClaim::~FolderClaim()
{
  close(descriptor);
}

void FolderClaim::clear_earlier_study(const std::vector<std::filesystem::path> &inputs) const
{
  const EarlierStudy earlier(directory);
  std::error_code ignored;
  std::set<std::filesystem::path> kept;
  for (const std::filesystem::path &input : inputs)
    kept.insert(std::filesystem::canonical(input, ignored));

  std::vector<std::filesystem::path> stale;
  for (const auto &entry : std::filesystem::directory_iterator(directory, ignored))
    if (earlier.may_have_written(entry.path().filename()) && !entry.is_directory(ignored) &&
        kept.count(std::filesystem::canonical(entry, ignored)) == 0)
      stale.push_back(entry);
  for (const std::filesystem::path &file : stale)
    std::filesystem::remove(file, ignored);
}
} // namespace strata
