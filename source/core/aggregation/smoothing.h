#pragma once

#include <strata/aggregation/aggregates.h>

namespace strata
{
/// Like filtered_prolongator(), in one pass over the matrix and with fewer entries. The damping of a row follows
/// from its number of neighbours, and small entries go to the row's own aggregate.
SparseMatrixPtr lean_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates,
                                 const Strength &strength);

/// Of an operator whose eigenvalues are not negative, by a few steps of the power method. They fall short by about
/// a tenth, which is added.
double estimate_spectral_radius(const Space &space, const std::function<void(Vector &)> &apply_in_place);
} // namespace strata
