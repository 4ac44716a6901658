#pragma once

#include "patches/batched_steps.h"

namespace strata
{
/// What CG needs to run in single precision.
struct SingleSystem
{
  const PatchMatrix &exact;
  const BatchedMatrix<float> &matrix;
  const BatchedOperator<float> &preconditioner;
  /// What A and B were divided by.
  double matrix_unit, preconditioner_unit;
  /// An estimate from above for A.
  double condition_number;
  /// A renewal of the residual may be saved at the price of an iteration.
  /// A stage may end late if it can then be the last, though that may cost an iteration.
  bool saves_last_renewal;
};

/// CG in single precision with reliable updates (Sleijpen and van der Vorst, 1996; Clark and others, 2010). Its
/// own x is only what has been added lately. Before rounding can show in r, that goes into an x in double
/// precision, from which r is computed anew. The direction is kept, so the iteration hardly notices.
///
/// They refer to the parts of the system. The function makes the steps that take over if these fail.
std::unique_ptr<CgSteps> make_single_steps(const SingleSystem &system,
                                           std::function<std::unique_ptr<CgSteps>()> in_double);
} // namespace strata
