#pragma once

#include "dealii/assembled/element_space.h"

#include <strata/discretization/marking.h>

namespace strata
{
/// What Discretization::squared_errors() is, from ElementSpace::dof_values(). They go by the cells of the input's
/// mesh if that is adaptive, and else by the active cell index. Collective.
template <int dim>
Vector squared_errors_on(const ElementSpace<dim> &space, const Vector &u, const Problem &problem,
                         const DiscretizationInput &input);

/// Sets the refine flags of this rank's cells, and returns the number on all ranks. Collective.
template <int dim>
std::uint64_t flag_cells(const ElementSpace<dim> &space, const Marking &marking);
} // namespace strata
