#pragma once

#include <strata/aggregation/aggregation_levels.h>
#include <strata/algebra/difference_form.h>

#include <cmath>
#include <string>

namespace strata
{
struct SolutionSummary
{
  /// a(u, u)
  double energy;
  /// The largest nodal value.
  double maximum;
};

/// What it takes to tell the error of a solution from its residual.
struct SystemScales
{
  /// The smallest eigenvalue of A outside its kernel, within a modest factor or else from below. 0 if it is not
  /// known.
  double lowest_eigenvalue = 0;
  /// About the number of nodes along a line through the domain.
  double nodes_across = 1;
  /// The range of the Dirichlet values, which is empty if there are none.
  double lowest_fixed = HUGE_VAL, highest_fixed = -HUGE_VAL;
  /// The domain is not connected, so these values may differ at no cost in energy.
  bool has_several_pieces = false;
  /// There are no such values, and Robin conditions give a stationary solution its level.
  bool is_held_by_films = false;
  /// The product of the matrix is that of its difference form.
  bool is_in_difference_form = false;
  /// If it is set: a bound on the root mean square error that a residual stands for. It is far sharper than the
  /// one from that eigenvalue, but its first call costs several iterations. Collective.
  std::function<double(const Vector &)> error_bound = {};
};

/// Sets of connected unknowns whose rows all sum to zero, so that each may be shifted by a constant.
struct FloatingPieces
{
  std::size_t count = 0;
  /// The piece of each of this rank's unknowns, or -1.
  std::vector<int> of_unknown = {};
};

/// A x = b, from a mesh or from a file. All functions are collective.
class LinearSystem
{
public:
  virtual ~LinearSystem() = default;

  virtual const Matrix &matrix() const = 0;
  virtual const Vector &rhs() const = 0;

  const Space &space() const { return matrix().space(); }

  /// The same matrix, or null if it is not stored as a sparse one.
  virtual SparseMatrixPtr sparse_matrix() const { return nullptr; }

  virtual SolutionSummary summarize(const Vector &x) const = 0;

  /// The weights with which the entries of x count in the mean of u, up to a common factor.
  virtual Vector mean_weights() const = 0;

  virtual SystemScales scales() const { return {}; }

  /// It may refer to this object. Unless a system knows better, it is made from the sparse matrix alone.
  virtual std::shared_ptr<const DifferenceForm> difference_form() const;

  /// None if the matrix is regular, or if the constants are all of its kernel.
  virtual FloatingPieces floating_pieces() const { return {}; }

  /// What is known of it, for aggregation.
  virtual NearNullSpace near_null_space() const { return {}; }

  /// A matrix with nearly the same energies and no positive entry off its diagonal, for aggregation. It may be
  /// null.
  virtual SparseMatrixPtr lumped_matrix() const { return nullptr; }

  /// What the rounded entries of a file have on the diagonal beyond the singular matrix(), or null.
  virtual const Vector *rounding_of_diagonal() const { return nullptr; }

  /// What the user should know about how it was made.
  virtual std::vector<std::string> notes() const { return {}; }

  /// A file may have several right-hand sides. rhs() is the one selected, and at first the first.
  virtual std::size_t n_loads() const { return 1; }

  virtual void select_load(std::size_t /*load*/) {}

  /// The row of the file for each of this rank's unknowns, if they were numbered anew. Otherwise it is empty.
  virtual std::vector<GlobalIndex> given_numbers() const { return {}; }
};

/// 1'A1. Without a Dirichlet part, that is the integral of c.
double energy_of_one(const Matrix &matrix);

/// x'Ax and the largest entry of x, for a matrix on a Partition.
SolutionSummary summarize_unknowns(const Matrix &matrix, const Vector &x);

/// The function g that has the Dirichlet values and is zero at the unknowns, so that u = x + g.
struct DirichletLifting
{
  /// a(g, psi_i)
  Vector products;
  /// a(g, g)
  double energy = 0;
  double largest_value = 0;

  /// Of u.
  SolutionSummary summarize(const Matrix &matrix, const Vector &x) const;
};
} // namespace strata
