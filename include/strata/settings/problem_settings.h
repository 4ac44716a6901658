#pragma once

#include <strata/base/input_cache.h>
#include <strata/base/lazy.h>
#include <strata/problem/problem.h>

namespace strata
{
struct NamedTables;

/// The parameters of the section Problem. They can be understood only once the domain is known.
struct ProblemSettings : ProblemOrigins
{
  /// Reads them, and throws an InputError if they are faulty or do not fit the domain.
  ProblemData operator()(const Domain &domain) const;

  Setting constants, exact_solution;
  std::optional<Lazy<NamedTables>> tables;
  unsigned coefficient_samples = 1;
  bool is_axisymmetric = false;
  /// As in ProblemState, for the first step. Above 0 the problem is transient, and the formulas may use t.
  double step_weight = 0, end_time = 1;
  bool lumps_mass = false;
  /// Only a study that iterates on it sets this.
  bool may_use_solution = false;
  /// Has the coefficient file, if that was read before.
  std::weak_ptr<InputCache<Field>> fields;
  /// What that file may take of this rank's memory.
  double most_bytes = 1e18;
};
} // namespace strata
