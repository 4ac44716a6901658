#include <strata/discretization/discretization.h>

#include <strata/discretization/error_norms.h>

namespace strata
{
ErrorNorms Discretization::errors(const Vector &x, const Problem &problem) const
{
  return error_norms(*this, x, problem);
}

void Discretization::assemble_load(const Problem & /*problem*/)
{
  throw InputError("this discretization has only the load that it was made with.");
}

Vector Discretization::at_vertices(const Vector & /*x*/, double /*filler*/) const
{
  throw InputError("this discretization shows its solution in several pieces. Use for_each_piece().");
}

Vector Discretization::mean_weights() const
{
  Vector integrals = space().zeros();
  make_hierarchy()->levels().back()->geometry().mass().apply(space().constant(1), integrals);
  return integrals;
}
} // namespace strata
