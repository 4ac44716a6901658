#pragma once

#include "app/plan/method_choice.h"

#include <map>
#include <tuple>

namespace strata
{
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
