#pragma once

#include "dealii/assembled/element_space.h"

#include <strata/assembled/assembled_discretization.h>

namespace strata
{
/// Sets the refine flags of this rank's cells, and returns the number on all ranks. Collective.
template <int dim>
std::uint64_t flag_cells(const ElementSpace<dim> &space, const Vector &x, const Problem &problem,
                         const Marking &marking);
} // namespace strata
