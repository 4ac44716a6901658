#pragma once

#include "formats/matrices/matrix_files.h"

namespace strata
{
/// Fills in the floating pieces of a matrix and its loads, with notes on them. Throws an InputError if there is no
/// solution on one. Collective.
void find_floating_pieces(MatrixFiles &files, const Vector &row_sums);
} // namespace strata
