#pragma once

#include <strata/algebra/selection.h>
#include <strata/assembled/dof_mesh.h>

#include <deal.II/lac/affine_constraints.h>

namespace strata
{
/// Lagrange elements of any degree on a triangulation with hanging nodes, and which of their DoFs are unknowns.
/// Materials and boundary ids are as in a DofMesh.
template <int dim>
class ElementSpace final : public DofExpansions
{
public:
  /// The triangulation must outlive it, and stay as it is.
  ElementSpace(const dealii::Triangulation<dim> &triangulation, CellType type, unsigned degree,
               const BoundaryConditions &boundary, const Communicator &communicator);

  const dealii::DoFHandler<dim> &dof_handler() const { return handler; }

  const dealii::AffineConstraints<double> &hanging_nodes() const { return hanging; }

  const Selection &free_dofs() const { return *selection; }

  double expand(std::uint64_t dof, std::vector<Share> &shares) const override;

  /// u = x + g at the DoFs of this rank's cells and their neighbours. Collective.
  Vector dof_values(const Vector &x) const;

  /// Those of one such cell.
  void get_cell_values(const typename dealii::DoFHandler<dim>::cell_iterator &cell, const Vector &dof_values,
                       std::vector<double> &values) const;

private:
  std::vector<DirichletEntry> find_dirichlet_entries(const BoundaryConditions &boundary) const;

  dealii::DoFHandler<dim> handler;
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> hanging;
  std::optional<Selection> selection;
  /// For the relevant DoFs: the unknown or -1, and the Dirichlet value or 0.
  std::vector<GlobalIndex> unknowns;
  Vector dirichlet_values;
};
} // namespace strata
