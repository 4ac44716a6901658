#pragma once

#include "algebra/selection.h"
#include "dealii/assembled/vertex_values.h"
#include "multilevel/local_levels.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace strata
{
/// The degree-1 space inside that of a DoFHandler with Lagrange elements. Its unknowns are the free DoFs at
/// vertices, in their order.
struct VertexSpace
{
  VertexValues values;
  Genealogy genealogy;
};

/// Reads it off the active DoFs and the tree of cells, so it needs no level DoFs and no flags on the mesh. The
/// constraints must have the hanging nodes. Collective.
template <int dim>
VertexSpace find_vertex_space(const dealii::DoFHandler<dim> &dof_handler,
                              const dealii::AffineConstraints<double> &constraints, const Selection &free_dofs);

/// This rank's DoFs, as the labels of a Selection.
std::vector<GlobalIndex> labels_of(const dealii::IndexSet &dofs);
} // namespace strata
