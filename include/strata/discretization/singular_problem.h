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

  /// Throws an InputError if the sum is surely not zero. The first argument is the part of it that comes from f.
  void check(double source, const Problem &problem) const;
};

/// A singular problem has a solution only if its sources balance: the integrals of f and of the flux add up to
/// zero. Throws an InputError if they miss that by more than the quadrature can explain. It does not communicate.
void check_compatibility(const Mesh &coarse_mesh, const Problem &problem);

/// Throws an InputError if a problem has no Dirichlet part, and its reaction is lost on this mesh or in rounding.
void check_reaction_holds(const LinearSystem &system, const Problem &problem);

/// The constants, which are the kernel of a singular problem.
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
  const Space &space;
  Vector one;
  /// The weights of the mean, which add up to 1.
  Vector shares;
};
} // namespace strata
