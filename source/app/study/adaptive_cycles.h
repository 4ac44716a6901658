#pragma once

#include "app/formulas/formula.h"
#include "app/study/case.h"

#include <strata/assembled/assembled_discretization.h>

namespace strata
{
/// Decides on the steps of an adaptive study.
class AdaptiveCycles
{
public:
  /// Rejects a faulty Refine where.
  explicit AdaptiveCycles(const Case &study);

  /// Whether the parameters ask for a cycle after this one.
  bool goes_on(unsigned cycle, const Space &space) const;

  /// Flags cells, and returns whether there are any. Throws an InputError if refining them would not fit in
  /// memory. Collective.
  bool mark(AssembledDiscretization &discretization, const Vector &solution);

private:
  const Case &study;
  std::optional<Formula> where;
};
} // namespace strata
