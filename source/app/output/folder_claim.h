#pragma once

#include "formats/text/written_files.h"

#include <strata/base/setting.h>

#include <boost/core/noncopyable.hpp>
#include <memory>

namespace strata
{
/// What a run is going to write into one folder, beside the results, the report and the parameters.
struct OutputPlan
{
  bool has_file(const std::string &name) const;

  Setting directory;
  /// It is what the study is known by, and is empty if there is none.
  std::filesystem::path parameter_file = {};
  /// The canonical paths of the files that the run reads.
  std::shared_ptr<const std::set<std::filesystem::path>> inputs =
      std::make_shared<std::set<std::filesystem::path>>();
  /// That file is a parameters.prm from a release that kept no record of its files.
  bool is_from_earlier_release = false;
  bool overwrites = false;
  bool has_history = false, has_statistics = false, has_matrices = false, has_solution_vectors = false;
  std::size_t n_solution_steps = 0;
  /// The steps of a series are of one kind. They are images if all can be, and if their size matters.
  bool has_only_boxes = true, has_large_mesh = false;
};

/// Rejects the setting if its folder cannot be made or written to. It changes nothing.
void check_writable(const Setting &directory);

/// While it lives, no other run of strata writes into a folder. The lock leaves no file, and ends with the
/// process.
class FolderClaim
{
public:
  /// The folder must exist. Throws an InputError if another run has it, or if the plan would cost the user a file.
  /// It changes nothing.
  explicit FolderClaim(const OutputPlan &plan);

  /// Removes what the study wrote there before, but for what is now input, and stores the parameters.
  void begin_study(const std::string &parameter_text) const;

private:
  struct Lock : boost::noncopyable
  {
    explicit Lock(const std::filesystem::path &folder);
    ~Lock();

    int descriptor;
  };

  void sort_out(const std::string &name);
  bool is_input(const std::string &name) const;

  const OutputPlan &plan;
  Lock lock;
  WrittenFiles written;
  std::vector<std::string> study;
  /// The run is that of the parameters.prm in the folder. And that is from a release that kept no record.
  bool repeats_stored, is_unrecorded;
  /// The files that go, that stay in the record, and that move into a folder of their own.
  std::set<std::string> stale, kept, set_aside;
};
} // namespace strata
