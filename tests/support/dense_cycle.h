#pragma once

#include "support/dense_model.h"

namespace strata::test
{
/// A level as a basis of a subspace of the finest one.
struct Subspace
{
  Dense basis;
  /// The upper end of the eigenvalues of D^-1 A that its smoother damps. It is 0 if the level is solved exactly.
  double upper;
  /// Empty if D is the diagonal of A.
  Dense scaling = Dense();
};

/// B = (I - E) A^-1, where E is the product of the corrections in the subspaces, from the finest down and up
/// again.
Dense v_cycle_formula(const Dense &a, const std::vector<Subspace> &subspaces, unsigned degree);
} // namespace strata::test
