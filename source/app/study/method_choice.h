#pragma once

#include "app/study/case.h"

namespace strata
{
/// The name in Solver/Preconditioners that leaves the choice to strata.
constexpr const char *automatic_method = "auto";

/// What a name in that list stands for on one mesh.
struct MethodChoice
{
  const PreconditionerKind *method;
  /// Empty unless strata has chosen.
  std::string reason = {};
  /// It takes over if the first would need more than so many iterations for eight digits. It may be null.
  const PreconditionerKind *reserve = nullptr;
  unsigned most_iterations = 0;
  /// Unless Solver/Start is set.
  bool prefers_nested_start = false;
};

/// It does not communicate, and gives the same on all ranks. The scheme is needed only where a study has both.
MethodChoice choose_method(const Case &study, const std::string &name, unsigned refinements,
                           std::optional<Scheme> scheme = {});

/// Whether the study has levels that a solve can start from.
bool has_nested_start(const Case &study);

bool starts_nested(const Case &study, const MethodChoice &choice);

/// Follows the residuals of a solve, and tells when they fall too slowly for a number of iterations.
class ConvergenceWatch
{
public:
  ConvergenceWatch(const unsigned most_iterations, const double tolerance)
      : most_iterations(most_iterations), tolerance(tolerance)
  {
  }

  bool is_too_slow(unsigned iteration, double residual);

private:
  unsigned most_iterations;
  double tolerance;
  /// The lowest residual is held to the highest before it, since that of a smooth load rises at first.
  double highest = 1, lowest = 1;
};

/// What to try instead of a method that was named and took many iterations. Empty if it took few.
std::string hint_for(const std::string &name, unsigned iterations, const Case &study);
} // namespace strata
