#pragma once

#include <strata/aggregation/aggregates.h>

// Each prolongator is S T, where T is 1 in the row of an unknown and the column of its aggregate, and the smoother
// S lowers the energy of those columns.
namespace strata
{
/// Like filtered_prolongator(), in one pass over the matrix and with fewer entries. The damping of a row follows
/// from its number of neighbours, and small entries go to the row's own aggregate.
SparseMatrixPtr lean_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates,
                                 const Strength &strength);

/// Of an operator whose eigenvalues are not negative, by a few steps of the power method. They fall short by about
/// a tenth, which is added.
double estimate_spectral_radius(const Space &space, const std::function<void(Vector &)> &apply_in_place);

/// S = I - (4/3) A / lambda
SparseMatrixPtr plain_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates, double lambda);

/// S = I - (5/4) D^-1 F / rho(D^-1 F), with D = diag(F). The additive methods do better with this than with the
/// usual 4/3. The filtered matrix F keeps the entries along which a basis function may spread, and adds the others
/// to the diagonal. So S keeps constants where A annihilates them.
SparseMatrixPtr filtered_prolongator(const SparseMatrix &matrix, const Aggregates &aggregates,
                                     const Strength &strength);

/// The largest sum of the absolute values in a row, which no eigenvalue exceeds.
double gershgorin_bound(const Matrix &matrix);
} // namespace strata
