// The two methods without levels.

#include <strata/methods/method.h>

namespace strata
{
Methods diagonal_methods()
{
  const auto identity = [](const PreconditionerInput &input)
  { return std::make_unique<DiagonalPreconditioner>(input.system.space().constant(1)); };
  const auto jacobi = [](const PreconditionerInput &input)
  { return std::make_unique<DiagonalPreconditioner>(reciprocal(input.system.matrix().diagonal())); };
  Methods methods{{"none", "no preconditioner.", identity, Needs::any_matrix},
                  {"jacobi", "the inverse of the diagonal.", jacobi, Needs::any_matrix}};
  methods[0].memory = methods[1].memory = {0, 0};
  return methods;
}
} // namespace strata
