#pragma once

#include "lattice/cube_field.h"
#include "lattice/lattice_numbering.h"
#include "lattice/lattice_problem.h"

#include <strata/algebra/difference_form.h>

namespace strata
{
/// For the matrix that has these coefficients on this numbering. The problem must outlive the result. Collective.
std::shared_ptr<const DifferenceForm> make_difference_form(const LatticeProblem &lattice,
                                                           const LatticeNumberingPtr &numbering,
                                                           const CubeCoefficients &coefficients,
                                                           const std::shared_ptr<const Matrix> &matrix);
} // namespace strata
