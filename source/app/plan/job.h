#pragma once

#include "app/plan/plan.h"
#include "app/plan/study.h"

namespace strata
{
/// One step of the sweep, ready to run. Its members are made in turn, each from those before it.
struct Job : Request
{
  /// It does not communicate, and throws an InputError for whatever is wrong.
  explicit Job(Request request);

  const Problem *problem() const { return input->problem(); }

  /// The scheme is needed only where a study has both.
  const MethodChoice &choice(const std::string &name, unsigned refinements,
                             std::optional<Scheme> scheme = {}) const;

  PreconditionerInput preconditioner_input(const LinearSystem &system) const
  {
    return {system, parameters, system.is_singular(), problem()};
  }

  /// A row that says what ran.
  Row make_row(unsigned refinements, const std::string &backend) const;

  /// The same in words, for the line of progress.
  std::string describe_step(unsigned refinements, const std::string &what) const;

  const Study &study;
  /// Those that have what the keys ask for, the preferred one first.
  const std::vector<const BackendKind *> backends;
  const Input input;
  const Plan plan;
};

using Jobs = std::vector<std::unique_ptr<const Job>>;
} // namespace strata
