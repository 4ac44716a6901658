#pragma once

#include "app/backends/backend.h"

#include <map>
#include <tuple>

namespace strata
{
/// A method, and where and how it runs.
struct Assignment
{
  const PreconditionerKind *method;
  const BackendKind *backend;
  bool starts_nested;
};

/// What a name in Solver/Preconditioners stands for on one mesh.
struct MethodChoice
{
  Assignment first;
  /// Empty unless strata has chosen.
  std::string reason = {};
  /// It takes over if the first would need more than so many iterations for eight digits.
  std::optional<Assignment> reserve = {};
  unsigned most_iterations = 0;
};

/// From the backends that have what the keys ask for. It does not communicate, and gives the same on all ranks.
MethodChoice choose_method(const Input &input, const std::vector<const BackendKind *> &backends,
                           const std::string &name, unsigned refinements, Scheme scheme);

/// What will run where, with all checked that can be before solving.
struct Plan
{
  /// By the name in Solver/Preconditioners, the refinements and the scheme.
  std::map<std::tuple<std::string, unsigned, Scheme>, MethodChoice> methods = {};
  /// The peak memory over all ranks that the largest uniform mesh takes, without the program. 0 if there is none.
  double bytes = 0;
  /// Those of Output/Probes, which lie in the domain.
  std::vector<Point> probes = {};
  /// Only for a singular problem.
  std::optional<SourceSurvey> sources = {};
};

/// The backends are those that have what the keys ask for. It does not communicate, and throws an InputError for
/// whatever is wrong.
Plan make_plan(const Input &input, const std::vector<const BackendKind *> &backends);
} // namespace strata
