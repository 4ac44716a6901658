#pragma once

#include "app/backends/backend.h"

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
} // namespace strata
