#pragma once

#include <strata/assembled/dof_mesh.h>

namespace strata
{
/// Quadrilaterals and hexahedra on p4est, with deal.II's level DoFs.
template <int dim>
class Forest : public DofMesh<dim>
{
public:
  /// For each of this rank's unknowns, the position of its DoF among this rank's.
  virtual std::vector<unsigned> dofs_of_unknowns() const = 0;
};

/// The level DoFs are distributed by make_levels(), unless that is asked for the finest level alone. On each level
/// the unknowns are the DoFs that are not on a Dirichlet face, in the same order.
template <int dim>
std::unique_ptr<Forest<dim>> make_forest(const DiscretizationInput &input);
} // namespace strata
