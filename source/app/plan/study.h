#pragma once

#include "app/backends/backend.h"
#include "app/output/result_folder.h"
#include "app/output/table.h"
#include "app/output/terminal.h"

namespace strata
{
struct Job;

/// Where the rows of a job go.
struct Outlets
{
  const Table &table;
  Terminal &terminal;
  ResultFolder &results;
};

/// A value of the key Study.
class Study
{
public:
  Study(std::string name, std::string description, const StudyDepth depth,
        const Features needs = Features::any_matrix)
      : name(std::move(name)), description(std::move(description)), depth(depth), needs(needs)
  {
  }

  virtual ~Study() = default;

  /// These two throw an InputError for what does not fit it: before anything is read, and after. They do not
  /// communicate.
  virtual void check_keys(const Parameters & /*parameters*/) const {}

  virtual void check(const Input & /*input*/) const {}

  /// On what it makes of the keys.
  virtual std::vector<std::string> notes(const Input & /*input*/) const { return {}; }

  /// Adds the files that it writes besides the results.
  virtual void plan_output(const Job & /*job*/, OutputPlan & /*plan*/) const {}

  /// Those of the terminal's table, after the swept values, for all its jobs.
  virtual std::vector<Column> columns(const std::vector<const Job *> & /*jobs*/) const { return {}; }

  /// Reports every row as it finishes. Collective.
  virtual void run(const Job &job, const Outlets &outlets) const = 0;

  /// The description follows the name in the manual.
  std::string name, description;
  StudyDepth depth;
  /// Of a backend.
  Features needs;
  /// The only one that it takes, if it does not take all.
  std::optional<InputKind> input_kind = {};
};

using Studies = std::vector<std::shared_ptr<const Study>>;

/// The build writes this function. It calls NAME_studies() for each file studies/NAME.cc.
Studies built_in_studies();

inline const Studies &all_studies()
{
  static const Studies studies = built_in_studies();
  return studies;
}
} // namespace strata
