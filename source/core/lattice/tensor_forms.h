#pragma once

#include "lattice/tensor_matrix.h"

#include <strata/problem/coefficients.h>

// The finite element matrices for constant coefficients, as sums of Kronecker products.
//
// Q1 factorises by direction. P1 nearly does. Let a vertex of a cube be the set S of the directions in which it is
// at the upper end. Then |S|! |T - S|! (d - |T|)! of the d! simplices have both the vertices S and T, where T
// contains S. Such products of factorials are Euler's integrals of s^|S| t^|T - S| (1 - s - t)^(d - |T|), and the
// integrand has one factor for each direction. So a Gauss rule, which is exact here, turns the sum over the
// simplices into a few Kronecker products.

namespace strata
{
/// omega (grad u, grad v) + c (u, v)
std::shared_ptr<const TensorMatrix> tensor_form(const LatticeNumberingPtr &numbering,
                                                const CellCoefficients &coefficients);

/// (1, psi_i)
Vector basis_integrals(const LatticeNumberingPtr &numbering);
} // namespace strata
