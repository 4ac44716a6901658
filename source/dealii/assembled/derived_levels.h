#pragma once

#include "dealii/assembled/vertex_space.h"

#include <strata/mesh/cell.h>
#include <strata/mesh/parts.h>

namespace strata
{
/// A system over the free DoFs of a DoFHandler, which must outlive all levels that are still to compute something.
template <int dim>
struct DofSystem
{
  const dealii::DoFHandler<dim> &dof_handler;
  const Selection &free_dofs;
  SparseMatrixPtr matrix;
};

/// omega on a cell of this material.
using CellWeight = std::function<double(const Cell &, Label)>;

/// The local levels of a mesh of cubes or of simplices, below a level for the degree if that is above 1.
/// Collective.
template <int dim>
std::unique_ptr<Hierarchy> derive_hierarchy(const DofSystem<dim> &system,
                                            const dealii::AffineConstraints<double> &constraints,
                                            unsigned coarsest_level, const CellWeight &omega);

/// For Lagrange elements of a degree above 1, on cubes or simplices. Collective.
template <int dim>
DegreeLevel make_degree_level(const DofSystem<dim> &system, const VertexValues &values);
} // namespace strata
