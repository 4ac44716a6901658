#pragma once

#include <strata/algebra/sparse_matrix.h>

// A row of a stiffness matrix sums to zero, but its stored entries do so only up to their rounding. Where the
// coefficient is 1e12, or the solution is 3e7 plus a little, that remainder outweighs the physics. Written as
//
//   (Au)_i = sum_j a_ij (u_j - u_i) + s_i u_i,        a(u, u) = sum_(i<j) -a_ij (u_j - u_i)^2 + sum_i s_i u_i^2,
//
// with the true row sums s_i = (c, psi_i), nothing cancels: a constant costs exactly nothing, and an entry's
// rounding changes only the small flux that it multiplies.
namespace strata
{
/// A system in that form, for a solution u = offset + y. As an operator it is A. All functions are collective.
class DifferenceForm : public Operator
{
public:
  /// The right-hand side of the system for y.
  virtual Vector rhs(double offset) const = 0;

  /// a(u, u)
  virtual double energy(const Vector &y, double offset) const = 0;

  /// Whether the s_i are known in their own right. If they are just sums of rounded entries, as for a matrix from
  /// a file, nothing can make up for that rounding.
  virtual bool has_true_row_sums() const { return true; }
};

/// For a system that has its three parts at hand.
struct GivenDifferenceForm final : DifferenceForm
{
  void apply(const Vector &y, Vector &result) const override { product(y, result); }

  Vector rhs(const double offset) const override { return rhs_at(offset); }

  double energy(const Vector &y, const double offset) const override { return energy_of(y, offset); }

  FunctionOperator::Function product;
  std::function<Vector(double)> rhs_at;
  std::function<double(const Vector &, double)> energy_of;
};

/// The entry between an unknown and a Dirichlet node.
struct Tie
{
  GlobalIndex unknown;
  /// -a_ij
  double weight;
  double fixed_value;
};

/// What a sparse matrix over the unknowns does not tell about its system.
struct SystemRemainder
{
  /// (f, psi_i) + (flux, psi_i), and s_i.
  Vector load, row_sums;
  /// Any rank may have those of any unknown.
  std::vector<Tie> ties = {};
  /// This rank's part of the terms of a(u, u) that have no unknown.
  double fixed_energy = 0;
};

/// Collective.
std::shared_ptr<const DifferenceForm> make_difference_form(SparseMatrixPtr matrix, SystemRemainder remainder);

/// For a system of which nothing else is known.
std::shared_ptr<const DifferenceForm> make_difference_form(SparseMatrixPtr matrix, const Vector &rhs);
} // namespace strata
