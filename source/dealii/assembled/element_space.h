#pragma once

#include "algebra/selection.h"
#include "dealii/assembled/curved_geometry.h"
#include "discretization/boundary_terms.h"

#include <strata/assembled/dof_mesh.h>
#include <strata/problem/coefficients.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>

namespace strata
{
/// Lagrange elements of any degree on a triangulation, which may have hanging nodes. Each DoF is *free*, *fixed*
/// by a Dirichlet value, or hanging. The free ones are the unknowns, in their order. Materials and boundary ids
/// are as in a DofMesh.
template <int dim>
class ElementSpace
{
public:
  /// With DoFs of its own. The triangulation must outlive it, and stay as it is. Both are collective.
  ElementSpace(const dealii::Triangulation<dim> &triangulation, CellType type, unsigned degree,
               const BoundaryConditions &boundary, const Communicator &communicator,
               std::optional<CurvedGeometry<dim>> curves = {});
  ElementSpace(std::shared_ptr<const dealii::DoFHandler<dim>> dof_handler, const BoundaryConditions &boundary,
               const Communicator &communicator, std::optional<CurvedGeometry<dim>> curves = {});

  /// Of degree 2 if the space was given curves, and else of degree 1.
  const dealii::Mapping<dim> &mapping() const;
  CurvedCell geometry(const typename dealii::Triangulation<dim>::cell_iterator &cell) const;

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

  /// The values of a function at this rank's unknowns. Collective.
  Vector interpolate(const Expression &function) const;

  /// Their nodes count this rank's fixed DoFs, and those of the junctions the relevant DoFs. Collective.
  std::vector<NodeWeight> outlets(const BoundaryConditions &boundary, Junctions &junctions) const;

  /// Those of this rank's cells. Their nodes count the relevant DoFs.
  BoundaryFaces boundary_faces(const Mesh &coarse_mesh, unsigned refinements) const;

  /// The number in a cell of the DoF at each node of the basis.
  std::vector<unsigned> dofs_at_nodes(const LagrangeBasis &basis) const;

  /// Their nodes count the relevant DoFs. Collective.
  std::vector<NodeWeight> probe_weights(const std::vector<Point> &probes) const;

  /// u = x + g at the relevant DoFs, where g loses the offset. Collective.
  Vector dof_values(const Vector &x, double offset = 0) const;

  /// Those of one cell.
  void get_cell_values(const typename dealii::DoFHandler<dim>::cell_iterator &cell, const Vector &dof_values,
                       std::vector<double> &values) const;

private:
  /// Calls visit(DoF, label) for the DoFs that make up a function on each boundary face.
  void for_each_boundary_dof(const std::function<void(dealii::types::global_dof_index, Label)> &visit) const;

  /// Calls visit(number among this rank's, DoF, point) for the DoFs of a selection, perhaps more than once.
  void for_each_support_point(
      const Selection &dofs,
      const std::function<void(std::size_t, dealii::types::global_dof_index, const Point &)> &visit) const;

  std::vector<DirichletEntry> find_dirichlet_entries(const BoundaryConditions &boundary) const;

  std::shared_ptr<const dealii::DoFHandler<dim>> handler;
  std::optional<CurvedGeometry<dim>> curves;
  std::shared_ptr<const dealii::Mapping<dim>> curved_mapping;
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> hanging;
  std::optional<Selection> free, fixed;
  std::vector<GlobalIndex> free_numbers, fixed_numbers;
  /// For this rank's fixed DoFs: the condition that holds, and where.
  std::vector<std::pair<DirichletEntry, Point>> own_conditions;
  /// g at those, and at the relevant DoFs with 0 where they are not fixed.
  Vector own_values, relevant_values;
};

/// That of CellType, for one of deal.II's, which numbers the faces of a simplex in its own way.
template <typename CellIterator>
unsigned own_face_number(const CellIterator &cell, const unsigned face)
{
  if (cell->reference_cell().is_hyper_cube())
    return face;
  const unsigned dimension = cell->n_vertices() - 1;
  unsigned opposite = dimension * (dimension + 1) / 2;
  for (unsigned v = 0; v < dimension; ++v)
    opposite -= cell->reference_cell().face_to_cell_vertices(face, v, 1);
  return opposite;
}

/// JxW, times 2 pi x if the problem is axisymmetric.
template <int dim>
double weight_at(const dealii::FEValuesBase<dim> &values, const unsigned q, const Coefficients &coefficients)
{
  return values.JxW(q) *
         (coefficients.is_axisymmetric() ? coefficients.turn_at(to_point(values.quadrature_point(q))) : 1);
}
} // namespace strata
