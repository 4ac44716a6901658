#pragma once

#include <strata/algebra/selection.h>
#include <strata/assembled/dof_mesh.h>

#include <deal.II/lac/affine_constraints.h>

namespace strata
{
/// Lagrange elements of any degree on a triangulation, which may have hanging nodes. Each DoF is *free*, *fixed*
/// by a Dirichlet value, or hanging. The free ones are the unknowns, in their order. Materials and boundary ids
/// are as in a DofMesh.
template <int dim>
class ElementSpace final : public DofExpansions
{
public:
  /// With DoFs of its own. The triangulation must outlive it, and stay as it is. Both are collective.
  ElementSpace(const dealii::Triangulation<dim> &triangulation, CellType type, unsigned degree,
               const BoundaryConditions &boundary, const Communicator &communicator);
  ElementSpace(std::shared_ptr<const dealii::DoFHandler<dim>> dof_handler, const BoundaryConditions &boundary,
               const Communicator &communicator);

  const dealii::DoFHandler<dim> &dof_handler() const { return *handler; }

  /// Those of this rank's cells and their neighbours.
  const dealii::IndexSet &relevant_dofs() const { return relevant; }

  const dealii::AffineConstraints<double> &hanging_nodes() const { return hanging; }

  const Selection &free_dofs() const { return *free; }

  const Selection &fixed_dofs() const { return *fixed; }

  /// The number of a relevant DoF among the free ones, or -1.
  GlobalIndex unknown(const std::uint64_t dof) const { return free_numbers[relevant.index_within_set(dof)]; }

  /// The same among the fixed ones.
  GlobalIndex fixed_number(const std::uint64_t dof) const { return fixed_numbers[relevant.index_within_set(dof)]; }

  /// g at this rank's fixed DoFs.
  const Vector &dirichlet_values() const { return own_values; }

  /// Takes other values on the same parts. Collective.
  void set_dirichlet_values(const BoundaryConditions &boundary);

  /// u = x + g at the relevant DoFs. Collective.
  Vector dof_values(const Vector &x) const;

  /// Those of one cell.
  void get_cell_values(const typename dealii::DoFHandler<dim>::cell_iterator &cell, const Vector &dof_values,
                       std::vector<double> &values) const;

  double expand(std::uint64_t dof, std::vector<Share> &shares) const override;

private:
  std::vector<DirichletEntry> find_dirichlet_entries(const BoundaryConditions &boundary) const;

  std::shared_ptr<const dealii::DoFHandler<dim>> handler;
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> hanging;
  std::optional<Selection> free, fixed;
  std::vector<GlobalIndex> free_numbers, fixed_numbers;
  /// For this rank's fixed DoFs: the condition that holds, and where.
  std::vector<std::pair<DirichletEntry, Point>> own_conditions;
  /// g at those, and at the relevant DoFs with 0 where they are not fixed.
  Vector own_values, relevant_values;
};
} // namespace strata
