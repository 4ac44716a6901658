#pragma once

#include "algebra/renumbering.h"

namespace strata
{
/// Gives the ranks parts of one size with few entries between them, and numbers the rows of each anew if they are
/// scattered. The matrix is symmetric, and has under 2^31 rows. Those of a block are consecutive, and stay so.
/// Collective.
MovedRows share_out_rows(SparseMatrixPtr matrix, int block_size);
} // namespace strata
