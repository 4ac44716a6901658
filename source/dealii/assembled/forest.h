#pragma once

#include <strata/assembled/dof_mesh.h>

namespace strata
{
/// Quadrilaterals and hexahedra on p4est, with deal.II's level DoFs.
/// The level DoFs are distributed by make_levels(), unless that is asked for the finest level alone. On each level
/// the unknowns are the DoFs that are not on a Dirichlet face, in the same order.
template <int dim>
std::unique_ptr<DofMesh<dim>> make_forest(const DiscretizationInput &input);

/// The same triangulation without DoFs or a multigrid hierarchy, to be refined further.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> make_adaptive_forest(const DiscretizationInput &input);

/// A forest where p4est has the cells, and else a simplex mesh.
template <int dim>
std::shared_ptr<const DofMesh<dim>> make_dof_mesh(const DiscretizationInput &input)
{
  if constexpr (dim > 1)
    if (input.coarse_mesh.type.is_cube())
      return make_forest<dim>(input);
  return make_simplex_mesh<dim>(input);
}
} // namespace strata
