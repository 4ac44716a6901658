#pragma once

#include <strata/aggregation/aggregates.h>

// Each prolongator is S T, where T is 1 in the row of an unknown and the column of its aggregate, and the smoother
// S lowers the energy of those columns.
namespace strata
{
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
