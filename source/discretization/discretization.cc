#include <strata/discretization/discretization.h>

namespace strata
{
Vector Discretization::mean_weights() const
{
  Vector integrals = space().zeros();
  make_hierarchy()->levels().back()->geometry().mass().apply(space().constant(1), integrals);
  return integrals;
}
} // namespace strata
