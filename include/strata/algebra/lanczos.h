#pragma once

#include <strata/algebra/operator.h>

#include <functional>
#include <vector>

namespace strata
{
enum class SpectrumEnds
{
  both,
  /// The smallest eigenvalue is then only an upper bound.
  largest
};

struct LanczosControl
{
  SpectrumEnds ends = SpectrumEnds::both;
  /// How many of the smallest eigenvalues to find, counted with multiplicity.
  unsigned n_smallest = 1;
  /// Each value found is within this share of an eigenvalue. The error is usually far smaller, near its square.
  double tolerance = 2e-4;
  unsigned maximum_steps = 50000;
  /// A vector that spans the kernel of a semidefinite A, or null. The eigenvalue zero is then left out.
  const Vector *kernel = nullptr;
  /// The diagonal of A, or null. Where it varies by orders of magnitude, a plain random start all but lacks the
  /// eigenvectors that live where it is large. With it, half of the start is scaled to make up for that.
  const Vector *diagonal = nullptr;
  /// Told the number of each step.
  std::function<void(unsigned)> observer = {};
};

struct Spectrum
{
  /// In ascending order. There are fewer than asked for if the space has fewer dimensions.
  std::vector<double> smallest;
  double largest = 0;
  bool converged = false;

  double condition_number() const { return largest / smallest.front(); }
};

/// The extreme eigenvalues of BA, for symmetric A and symmetric positive definite B, by the method of Lanczos
/// (1950) from a seeded random start. It stores a few vectors, and two more for each further small eigenvalue.
Spectrum extreme_eigenvalues(const Space &space, const Operator &a, const Operator &b,
                             const LanczosControl &control = {});
} // namespace strata
