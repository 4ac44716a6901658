#pragma once

#include "dealii/assembled/element_space.h"

namespace strata
{
/// Of the u of ElementSpace::dof_values(), by Gauss quadrature with two points a direction more than the degree.
/// Collective.
template <int dim>
ErrorNorms element_errors(const ElementSpace<dim> &space, const Vector &u, const Problem &problem);
} // namespace strata
