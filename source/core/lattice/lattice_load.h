#pragma once

#include "lattice/cube_field.h"
#include "lattice/lattice_numbering.h"
#include "lattice/lattice_problem.h"

#include <strata/algebra/difference_form.h>

namespace strata
{
/// (f, psi_i) + (flux, psi_i), where f and the flux take their value at the centre of each cube or face, and the
/// rest is integrated exactly. That errs by O(h^2) |v|_1 for a test function v, and so keeps both rates of
/// convergence, at one evaluation for each cube. Up to three dimensions, narrow data take their means instead. If
/// it is asked to, it gives the integral of f too. Collective.
Vector lattice_load(const LatticeNumberingPtr &numbering, const LatticeProblem &lattice,
                    double *total_source = nullptr);

/// For the matrix that has these coefficients on this numbering. The problem must outlive the result. Collective.
std::shared_ptr<const DifferenceForm> make_difference_form(const LatticeProblem &lattice,
                                                           const LatticeNumberingPtr &numbering,
                                                           const CubeCoefficients &coefficients,
                                                           const std::shared_ptr<const Matrix> &matrix);
} // namespace strata
