#include "dense_cycle.h"

#include <utility>

namespace strata::test
{
namespace
{
/// What a Chebyshev smoother leaves of an error: T_k((c - D^-1 A) / r) / T_k(c / r), by the three-term recurrence.
Dense chebyshev_error(const Dense &a, const Dense &d, const double upper, const unsigned degree)
{
  const double lower = upper / (2 + 3 * degree);
  const double ratio = (upper + lower) / (upper - lower);
  const Dense x = ratio * identity(a.m()) - 2 / (upper - lower) * (inverse(d) * a);
  Dense before = identity(a.m());
  Dense polynomial = x;
  for (unsigned k = 1; k < degree; ++k)
    before = std::exchange(polynomial, 2 * (x * polynomial) - before);
  return 1 / std::cosh(degree * std::acosh(ratio)) * polynomial;
}
} // namespace

Dense v_cycle_formula(const Dense &a, const std::vector<Subspace> &subspaces, const unsigned degree)
{
  Dense error = identity(a.m());
  for (const auto &[basis, upper, scaling] : subspaces)
  {
    const Dense level_a = transposed(basis) * a * basis;
    const Dense solved =
        upper == 0 ? identity(level_a.m())
                   : identity(level_a.m()) -
                         chebyshev_error(level_a, scaling.empty() ? diagonal_of(level_a) : scaling, upper, degree);
    const Dense step = identity(a.m()) - basis * solved * inverse(level_a) * transposed(basis) * a;
    error = step * error * step;
  }
  return (identity(a.m()) - error) * inverse(a);
}
} // namespace strata::test
