#include "dealii/assembled/curved_geometry.h"

#include "base/ranges.h"

#include <strata/assembled/dof_mesh.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace strata
{
namespace
{
/// One of deal.II's mappings of degree 2, with the nodes of a CurvedGeometry.
template <int dim, typename Base>
class CurvedMapping final : public Base
{
public:
  template <typename Argument>
  CurvedMapping(const Argument &for_base, const dealii::FiniteElement<dim> &element,
                const CurvedGeometry<dim> &geometry)
      : Base(for_base), nodes(element.get_unit_support_points()), geometry(geometry)
  {
  }

  std::unique_ptr<dealii::Mapping<dim>> clone() const override { return std::make_unique<CurvedMapping>(*this); }

private:
  std::vector<dealii::Point<dim>>
  compute_mapping_support_points(const typename CurvedGeometry<dim>::CellIterator &cell) const override
  {
    const CurvedCell curved = geometry.of(cell);
    return mapped<dealii::Point<dim>>(nodes, [&](const dealii::Point<dim> &node)
                                      { return from_point<dim>(curved.map(to_point(node))); });
  }

  std::vector<dealii::Point<dim>> nodes;
  CurvedGeometry<dim> geometry;
};

/// deal.II may have turned a coarse cell. This is where its vertices are in the reference cell of the mesh.
Cell orientation_of(const Cell &turned, const Cell &own)
{
  const Cell reference = reference_cell(own.type);
  Cell place{own.type, {}};
  for (unsigned v = 0; v < own.type.n_vertices(); ++v)
  {
    const auto is_nearer = [&](const Point &a, const Point &b)
    { return distance(a, turned.vertices[v]) < distance(b, turned.vertices[v]); };
    place.vertices[v] =
        reference.vertices[std::min_element(own.vertices.begin(), own.vertices.begin() + own.type.n_vertices(),
                                            is_nearer) -
                           own.vertices.begin()];
  }
  return place;
}

template <typename CellIterator>
void place_descendants(const CellIterator &cell, const CurvedCell &ancestor, const Cell &place)
{
  constexpr int dim = CellIterator::AccessorType::dimension;
  for (unsigned child = 0; child < cell->n_children(); ++child)
  {
    const Cell of_child = child_of(place, child);
    for (unsigned v = child + 1; v < place.type.n_vertices(); ++v)
      if ((child & ~v) == 0)
        cell->child(child)->vertex(v) = from_point<dim>(ancestor.map(of_child.vertices[v]));
    place_descendants(cell->child(child), ancestor, of_child);
  }
}
} // namespace

template <int dim>
CurvedCell CurvedGeometry<dim>::of(const CellIterator &cell) const
{
  std::vector<unsigned> path;
  CellIterator root = cell;
  for (; root->level() > 0; root = root->parent())
    for (unsigned child = 0; child < mesh.type.n_children(); ++child)
      if (root->parent()->child(child) == root)
        path.push_back(child);

  // Simplices are the coarse cells of their triangulation, and have their numbers as ids.
  const std::size_t number = mesh.type.is_cube() ? root->index() : root->id().get_coarse_cell_id();
  if (!mesh.is_curved(mesh.type.is_cube() ? number : number >> (dim * refinements)))
    return {geometry_of(cell, mesh.type)};
  const CurvedCell ancestor =
      mesh.type.is_cube() ? mesh.curved_cell(number) : mesh.curved_descendant(number, refinements);
  Cell place = orientation_of(geometry_of(root, mesh.type), ancestor.straight);
  for (auto child = path.rbegin(); child != path.rend(); ++child)
    place = child_of(place, *child);
  return ancestor.part(place);
}

template <int dim>
void CurvedGeometry<dim>::place_vertices(dealii::Triangulation<dim> &triangulation) const
{
  for (const auto &root : triangulation.cell_iterators_on_level(0))
    if (mesh.is_curved(root->index()))
      place_descendants(root, of(root), reference_cell(mesh.type));
}

template <int dim>
std::unique_ptr<dealii::Mapping<dim>> CurvedGeometry<dim>::make_mapping() const
{
  if (mesh.type.is_cube())
    return std::make_unique<CurvedMapping<dim, dealii::MappingQ<dim>>>(2U, dealii::FE_Q<dim>(2), *this);
  const dealii::FE_SimplexP<dim> element(2);
  return std::make_unique<CurvedMapping<dim, dealii::MappingFE<dim>>>(element, element, *this);
}

template class CurvedGeometry<1>;
template class CurvedGeometry<2>;
template class CurvedGeometry<3>;
} // namespace strata
