#pragma once

#include <strata/aggregation/aggregation_levels.h>
#include <strata/algebra/difference_form.h>
#include <strata/base/lazy.h>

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
  bool has_fixed_values() const { return lowest_fixed <= highest_fixed; }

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

  /// A matrix with nearly the same energies and no positive entry off its diagonal, for aggregation. It may be
  /// null.
  virtual SparseMatrixPtr lumped_matrix() const { return nullptr; }

  bool has_kernel() const { return facts.has_constants_in_kernel || facts.floating_pieces.count > 0; }

  /// Whether the constants are all of the kernel.
  bool is_singular() const { return facts.has_constants_in_kernel && facts.floating_pieces.count == 0; }

  const FloatingPieces &floating_pieces() const { return facts.floating_pieces; }

  const NearNullSpace &near_null_space() const { return facts.near_null_space; }

  /// What aggregation has to know of it.
  GraphSettings graph_settings() const;

  /// A system fills these in when it is made.
  struct Facts
  {
    bool has_constants_in_kernel = false;
    /// None if the matrix is regular, or if the constants are all of its kernel.
    FloatingPieces floating_pieces = {};
    /// What is known of it, for aggregation.
    NearNullSpace near_null_space = {};
    /// What the rounded entries of a file have on the diagonal beyond the singular matrix().
    std::optional<Vector> rounding_of_diagonal = {};
    /// The row of the file for each of this rank's unknowns, if they were numbered anew.
    std::vector<GlobalIndex> given_numbers = {};
    /// The step weight in the matrix of a transient problem, and whether a piece has nothing else to hold it.
    double step_weight = 0;
    bool rests_on_capacity = false;
    /// It has been assembled again since it was made.
    bool is_renewed = false;
    /// What the user should know about how it was made.
    std::vector<std::string> notes = {};
  } facts;
};

/// The right-hand side of a solve, with what the tests of its error have to know about it. It refers to the
/// system, and holds until that assembles another load.
struct Load
{
  /// The one that the system has now. Collective.
  explicit Load(const LinearSystem &system);

  /// The right-hand side for y = u - offset.
  Vector less(double offset) const;

  /// a(u, u), in which nothing cancels.
  double energy(const Space &space, const Vector &y, double offset) const;

  /// From now on nothing is known of it but its entries, so it counts as one with the Dirichlet values 0.
  void forget_boundary_data();

  /// b. For a system without Dirichlet values, any other may take its place.
  const Vector *rhs;
  /// The part of b beyond the system's own, such as the heat of earlier time steps, or null.
  const Vector *added = nullptr;
  SystemScales scales;
  Lazy<DifferenceForm> differences;

private:
  bool has_boundary_data = true;
  /// The system's own part of less(), if it is needed again.
  mutable std::optional<std::pair<double, Vector>> own_at_offset;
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
