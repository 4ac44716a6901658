#pragma once

#include <strata/algebra/chebyshev.h>
#include <strata/multilevel/hierarchy.h>

namespace strata
{
enum class Smoother
{
  chebyshev,
  /// A sweep forward before the coarse correction, and one backward after it. It needs levels of sparse matrices.
  gauss_seidel,
  /// The Chebyshev polynomial with the absolute row sums in the place of the diagonal. It needs no estimate of an
  /// eigenvalue (Baker, Falgout, Kolev and Yang, 2011), except on a level of a higher degree.
  row_sums
};

struct Smoothing
{
  Smoother smoother;
  /// Of the Chebyshev polynomial.
  unsigned degree = 1;
  /// The finest level is not smoothed. It is scaled by its diagonal, and added to the cycle on the levels below.
  bool adds_finest = false;

  /// The factor on that scaling. A higher degree has its eigenvalues further below 1 than the cycle has.
  static double weight_of_finest(const Level &level) { return level.has_higher_degree() ? 1.6 : 1; }

  /// For one of the two polynomials: its D^-1 on a level, which is zero where it must not smooth, and itself.
  std::pair<Vector, ChebyshevPolynomial> polynomial_on(const Level &level) const;
};

/// The multiplicative counterpart of the additive methods, on the same levels: a symmetric V-cycle that smooths
/// before and after the coarse correction. Without a coarse solver it only smooths the coarsest level. On a
/// locally refined mesh, a level is smoothed only inside its refined part.
std::unique_ptr<Preconditioner> make_smoothed_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                                    const Smoothing &smoothing);

/// The same with a Chebyshev smoother of this degree.
std::unique_ptr<Preconditioner> make_v_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                             unsigned smoothing_degree);
} // namespace strata
