#pragma once

#include "lattice/cube_field.h"
#include "lattice/lattice_problem.h"
#include "lattice/node_grid.h"

#include <strata/algebra/difference_form.h>

namespace strata
{
/// For the matrix that has these coefficients on this grid. The problem must outlive the result. Collective.
std::shared_ptr<const DifferenceForm> make_difference_form(const LatticeProblem &lattice, const NodeGridPtr &grid,
                                                           const CubeCoefficients &coefficients,
                                                           const std::shared_ptr<const Matrix> &matrix);
} // namespace strata
