#pragma once

#include "dealii/assembled/element_space.h"
#include "discretization/split_system.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace strata
{
/// Collective.
template <int dim>
AssembledOperator assemble_operator(const ElementSpace<dim> &space, const Problem &problem, BilinearForm form);

/// F_i = (f, psi_i) + (flux, psi_i). Collective.
template <int dim>
AssembledSources assemble_sources(const ElementSpace<dim> &space, const BoundaryFaces &faces,
                                  const Problem &problem, const AssembledOperator &stiffness);

using DofIndices = std::vector<dealii::types::global_dof_index>;

/// This rank's part, from ElementSpace::dof_values().
template <int dim>
std::vector<PartValues> material_values(const ElementSpace<dim> &space, const Problem &problem, const Vector &u);
} // namespace strata
