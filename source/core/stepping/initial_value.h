#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
struct InitialValue
{
  Vector at_unknowns;
  /// It holds at the Dirichlet nodes.
  Expression at_others;
};

/// Where materials with values of their own meet, a node takes the u at which it has the heat that its cells give
/// it. Collective.
InitialValue initial_value_on(const Discretization &discretization, const Problem &problem);
} // namespace strata
