#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
/// The integral of f and the flux.
struct SourceBalance
{
  double sum = 0;
  /// Of the absolute values.
  double size = 0;
  double uncertainty = 0;

  double share() const { return sum == 0 ? 0 : sum / size; }

  /// Throws an InputError if the sum is further from zero than the quadrature can explain. The first argument is
  /// the part of it that comes from f.
  void check(double source, const Problem &problem) const;
};

/// That of an assembled load. Collective.
SourceBalance imbalance_of(const Space &space, const Vector &load);

/// The balance on a refinement of the mesh, as a witness for what is the data's fault and what the quadrature's.
struct SourceSurvey
{
  SourceBalance balance;
  /// The part of the sum that comes from f.
  double source;
  /// It sees all that a mesh with this many refinements does.
  unsigned refinements;

  /// Judges the loads of the mesh that is solved, by their sum and that of their absolute values. Returns the
  /// share by which they miss the balance, or throws an InputError if that is more than quadrature should leave.
  double judge(double sum, double size, const Problem &problem) const;
};

/// A singular problem has a solution only if its sources balance: the integrals of f and of the flux add up to
/// zero. It communicates only if the ranks share the mesh.
SourceSurvey survey_sources(const Mesh &coarse_mesh, const Problem &problem);

/// Throws an InputError if a problem has no Dirichlet part, and its reaction is lost on this mesh or in rounding.
void check_reaction_holds(const LinearSystem &system, const Problem &problem);

/// The kernel of a singular system: the constants, or those on each of its floating pieces.
class ConstantKernel
{
public:
  explicit ConstantKernel(const LinearSystem &system);

  const Vector &ones() const { return one; }

  /// Takes a constant off f so that the entries sum to zero, which quadrature leaves only nearly so.
  Vector balanced(Vector rhs) const;

  /// Shifts u so that its integral vanishes.
  void remove_mean(Vector &x) const;

private:
  /// Of x_i y_i, on each floating piece.
  std::vector<double> sums_by_piece(const Vector &x, const Vector &y) const;

  /// x -= (the sum of x times the weights) pattern, on each piece.
  void take_off(Vector &x, const Vector &weights, const Vector &pattern) const;

  const Space &space;
  const FloatingPieces &pieces;
  Vector one;
  /// The weights of the mean, which add up to 1 on each piece.
  Vector shares;
};
} // namespace strata
