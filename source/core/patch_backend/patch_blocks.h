#pragma once

#include "patches/cell_field.h"

#include <strata/discretization/discretization.h>

namespace strata
{
/// Joins this rank's patches of a box into a few blocks. The space and omega must outlive the result.
BoxSolution in_blocks(const PatchSpace &space, Vector u, const CellField &diffusion, const Problem &problem);
} // namespace strata
