#pragma once

#include "lattice/lattice_numbering.h"

#include <strata/algebra/operator.h>
#include <strata/algebra/sparse_matrix.h>
#include <strata/problem/coefficients.h>

namespace strata
{
/// A matrix along one direction. Row i has the entries for the nodes i - 1, i and i + 1.
using Tridiagonal = std::vector<std::array<double, 3>>;

/// factor (M_1 x ... x M_d) + the sum over k of the same product with K_k in the place of M_k.
struct TensorTerm
{
  double factor;
  std::vector<Tridiagonal> m;
  /// Empty if there is no such sum.
  std::vector<Tridiagonal> k;
};

/// A sum of such terms. It stores next to nothing, and a term costs at most 3d passes over the unknowns.
class TensorMatrix final : public Matrix
{
public:
  TensorMatrix(LatticeNumberingPtr numbering, std::vector<TensorTerm> terms)
      : numbering(std::move(numbering)), terms(std::move(terms))
  {
  }

  const Partition &space() const override { return *numbering->partition(); }

  void apply(const Vector &x, Vector &result) const override;

  /// With the absolute values in every factor, which is what rounds here.
  void apply_absolute(const Vector &x, Vector &result) const override;
  Vector diagonal() const override;

  SparseMatrixPtr to_sparse() const;

  /// The mass matrix of Q1 on a box is a single product. Its inverse is a tridiagonal solve along each direction.
  std::unique_ptr<Operator> fast_inverse() const override;

private:
  /// A copy in which a function has changed each row of each factor.
  TensorMatrix changed(const std::function<void(std::array<double, 3> &)> &change) const;

  LatticeNumberingPtr numbering;
  std::vector<TensorTerm> terms;
  mutable Vector u, v, work, sum;
};

// The finite element matrices for constant coefficients, as sums of Kronecker products.
//
// Q1 factorises by direction. P1 nearly does. Let a vertex of a cube be the set S of the directions in which it is
// at the upper end. Then |S|! |T - S|! (d - |T|)! of the d! simplices have both the vertices S and T, where T
// contains S. Such products of factorials are Euler's integrals of s^|S| t^|T - S| (1 - s - t)^(d - |T|), and the
// integrand has one factor for each direction. So a Gauss rule, which is exact here, turns the sum over the
// simplices into a few Kronecker products.

/// omega (grad u, grad v) + c (u, v)
std::shared_ptr<const TensorMatrix> tensor_form(const LatticeNumberingPtr &numbering,
                                                const CellCoefficients &coefficients);

/// (1, psi_i)
Vector basis_integrals(const LatticeNumberingPtr &numbering);
} // namespace strata
