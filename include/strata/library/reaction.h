#pragma once

#include <deal.II/base/function.h>

#include <type_traits>

namespace strata
{
/** The c of a term (c u, v): a number, or the address of a function. It must not be negative. */
template <int dim>
struct Reaction
{
  template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Reaction(const Number constant) : constant(constant)
  {
  }

  Reaction(const dealii::Function<dim> *function) : function(function) {}

  double constant = 0;
  const dealii::Function<dim> *function = nullptr;
};
} // namespace strata
