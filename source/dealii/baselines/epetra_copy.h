#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <Epetra_CrsMatrix.h>

namespace strata
{
/// The matrix for Trilinos. The first call makes it, and is collective. It throws an InputError beyond Epetra's
/// 32-bit indices.
const Epetra_CrsMatrix &epetra_copy(const SparseMatrix &matrix);
} // namespace strata
