#pragma once

#include "discretization/error_norms.h"

namespace strata
{
/// Adds the error on the cells of a piece of degree 1. The known values may be null.
void add_cell_errors(const SolutionPiece &piece, const Problem &problem, ExactValues *known,
                     ErrorIntegrals &integrals);
} // namespace strata
