#pragma once

#include <strata/mesh/mesh.h>

#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

namespace strata
{
/// The second-order map of each cell of a triangulation that was made from a curved mesh, as a DofMesh is.
template <int dim>
class CurvedGeometry
{
public:
  using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;

  /// The mesh must outlive it and its mapping. The refinements are those that the triangulation began with.
  CurvedGeometry(const Mesh &coarse_mesh, const unsigned refinements) : mesh(coarse_mesh), refinements(refinements)
  {
  }

  /// With its vertices in deal.II's order.
  CurvedCell of(const CellIterator &cell) const;

  /// deal.II refines along straight lines. This moves the vertices that it has made onto the curves.
  void place_vertices(dealii::Triangulation<dim> &triangulation) const;

  std::unique_ptr<dealii::Mapping<dim>> make_mapping() const;

private:
  const Mesh &mesh;
  unsigned refinements;
};
} // namespace strata
