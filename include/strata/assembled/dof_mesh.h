#pragma once

#include <strata/discretization/discretization.h>
#include <strata/discretization/level_meshes.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>

#include <memory>

namespace strata
{
/// The finest mesh as a distributed deal.II triangulation with degree-1 DoFs, and the levels below it.
/// The unknowns are the DoFs that are not on a Dirichlet face, in the same order.
/// The material id of a cell is its Label, and the boundary id of a face comes from boundary_id_of().
template <int dim>
class DofMesh
{
public:
  virtual ~DofMesh() = default;

  virtual const dealii::DoFHandler<dim> &dof_handler() const = 0;

  virtual std::shared_ptr<const Partition> partition() const = 0;

  /// For the DoFs of this rank's cells.
  virtual NodeCode node(dealii::types::global_dof_index dof) const = 0;

  virtual std::shared_ptr<const LevelMeshes> make_levels(unsigned coarsest) const = 0;
};

/// deal.II gives the ids 0 and 1 by itself, also to faces where only a rank's part of the mesh ends.
constexpr dealii::types::boundary_id first_boundary_id = 2;

inline dealii::types::boundary_id boundary_id_of(const Label label)
{
  return label + first_boundary_id;
}

inline Label label_of(const dealii::types::boundary_id id)
{
  return id - first_boundary_id;
}

/// Gives the boundary faces of an unrefined triangulation their ids. Its vertex v is the mesh's mesh_vertices[v].
template <int dim>
void set_boundary_ids(dealii::Triangulation<dim> &triangulation, const Mesh &mesh,
                      const std::vector<MeshIndex> &mesh_vertices);

template <int dim>
Point to_point(const dealii::Point<dim> &point)
{
  Point converted{};
  for (unsigned d = 0; d < dim; ++d)
    converted[d] = point[d];
  return converted;
}

template <int dim>
dealii::Point<dim> from_point(const Point &point)
{
  dealii::Point<dim> converted;
  for (unsigned d = 0; d < dim; ++d)
    converted[d] = point[d];
  return converted;
}

template <typename CellIterator>
Cell geometry_of(const CellIterator &cell, const CellType type)
{
  Cell geometry{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    geometry.vertices[v] = to_point(cell->vertex(v));
  return geometry;
}

template <int dim>
CellType cell_type_of(const dealii::FiniteElement<dim> &element)
{
  return {dim, element.reference_cell().is_hyper_cube() ? CellShape::cube : CellShape::simplex};
}

/// Exact to degree 2n - 1.
template <int dim>
dealii::Quadrature<dim> gauss_rule(const bool is_cube, const unsigned n)
{
  if constexpr (dim > 1)
    if (!is_cube)
      return dealii::QWitherdenVincentSimplex<dim>(n);
  return dealii::QGauss<dim>(n);
}

/// Lines, triangles and tetrahedra, which p4est lacks. strata refines them itself, since deal.II's refinement
/// degrades tetrahedra, and each rank makes a triangulation of its own part of the finest mesh.
template <int dim>
std::unique_ptr<DofMesh<dim>> make_simplex_mesh(const DiscretizationInput &input);
} // namespace strata
