#pragma once

#include "dealii/assembled/element_space.h"
#include "discretization/cell_nodes.h"
#include "discretization/split_system.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace strata
{
/// Data that use u have it from these values at the relevant DoFs, unless they are empty. Collective.
template <int dim>
AssembledOperator assemble_operator(const ElementSpace<dim> &space, const Problem &problem, BilinearForm form,
                                    const Vector &solution = {});

/// F_i = (f, psi_i) + (flux, psi_i). Collective.
template <int dim>
AssembledSources assemble_sources(const ElementSpace<dim> &space, const BoundaryFaces &faces,
                                  const Problem &problem, const AssembledOperator &stiffness);

/// They refer to the space and the problem. Collective.
template <int dim>
CellNodes make_cell_nodes(const ElementSpace<dim> &space, const BoundaryFaces &faces, const Problem &problem);

using DofIndices = std::vector<dealii::types::global_dof_index>;

/// This rank's part, from ElementSpace::dof_values().
template <int dim>
std::vector<PartValues> material_values(const ElementSpace<dim> &space, const Problem &problem, const Vector &u);
} // namespace strata
