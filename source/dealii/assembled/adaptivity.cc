#include "dealii/assembled/adaptivity.h"

#include "base/ranges.h"
#include "estimator/cell_marks.h"
#include "estimator/element_residuals.h"

#include <deal.II/distributed/p4est_wrappers.h>
#include <deal.II/dofs/dof_accessor.h>

namespace strata
{
namespace
{
/// Vertices are known by their DoFs.
template <typename CellIterator>
void describe_faces(const CellIterator &cell, ResidualElement &element)
{
  for (const unsigned v : cell->vertex_indices())
    element.vertices[v] = cell->vertex_dof_index(v, 0);
  for (const unsigned f : cell->face_indices())
  {
    element.labels[own_face_number(cell, f)] =
        cell->at_boundary(f) ? label_of(cell->face(f)->boundary_id()) : inner_face;
    element.beyond[f] = cell->at_boundary(f)                         ? Beyond::equal_cell
                        : cell->neighbor(f)->has_children()          ? Beyond::smaller_cells
                        : cell->neighbor(f)->level() < cell->level() ? Beyond::larger_cell
                                                                     : Beyond::equal_cell;
    if (element.beyond[f] == Beyond::larger_cell)
      for (const unsigned v : cell->vertex_indices())
        for (const unsigned w : cell->vertex_indices())
          if (cell->parent()->vertex_index(v) == cell->neighbor(f)->vertex_index(w))
            element.parent_vertices[v] = cell->neighbor(f)->vertex_dof_index(w, 0);
  }
}
} // namespace

template <int dim>
Vector squared_errors_on(const ElementSpace<dim> &space, const Vector &u, const Problem &problem,
                         const DiscretizationInput &input)
{
  const dealii::DoFHandler<dim> &handler = space.dof_handler();
  const LagrangeBasis basis(cell_type_of(handler.get_fe()), handler.get_fe().degree);
  const std::vector<unsigned> order = space.dofs_at_nodes(basis);
  const Mesh &mesh = input.coarse_mesh;
  const std::size_t n_cells = handler.get_triangulation().n_active_cells();
  ElementResiduals residuals(problem, basis.type, basis.degree, mesh.lineage ? mesh.n_cells() : n_cells, n_cells);
  ResidualElement element(basis.type, order.size());
  std::vector<double> values;
  input.communicator.agree_on_errors(
      [&]
      {
        for (const auto &cell : handler.active_cell_iterators())
        {
          if (!cell->is_locally_owned())
            continue;
          element.group = mesh.lineage ? cell->id().get_coarse_cell_id() >> (dim * input.refinements)
                                       : cell->active_cell_index();
          element.material = cell->material_id();
          element.geometry = space.geometry(cell);
          space.get_cell_values(cell, u, values);
          boost::transform(order, element.values.begin(), [&](const unsigned dof) { return values[dof]; });
          describe_faces(cell, element);
          residuals.add(element);
        }
      });
  return residuals.finish(input.communicator);
}

template <int dim>
std::uint64_t flag_cells(const ElementSpace<dim> &space, const Marking &marking)
{
  const Communicator &communicator = space.free_dofs().partition()->communicator();
  const auto range = space.dof_handler().get_triangulation().active_cell_iterators();
  std::vector<typename dealii::Triangulation<dim>::active_cell_iterator> cells;
  for (const auto &cell : range)
    cells.push_back(cell);
  const auto may_refine = [&](const std::size_t c)
  {
    const auto &cell = cells[c];
    bool is_long = true;
    for (unsigned d = 0; d < dim; ++d)
      is_long = is_long && can_be_halved(to_point(cell->vertex(0)), to_point(cell->vertex(1U << d)));
    return is_long && cell->is_locally_owned() &&
           cell->level() + 1U < dealii::internal::p4est::functions<dim>::max_level;
  };
  const auto geometry = [&](const std::size_t c) { return geometry_of(cells[c], {dim, CellShape::cube}); };
  const std::vector<bool> is_marked = mark_cells({cells.size(), may_refine, geometry}, marking, communicator);
  for (std::size_t c = 0; c < cells.size(); ++c)
    if (is_marked[c])
      cells[c]->set_refine_flag();
  return static_cast<std::uint64_t>(communicator.sum(static_cast<double>(boost::count(is_marked, true))));
}

template Vector squared_errors_on(const ElementSpace<1> &, const Vector &, const Problem &,
                                  const DiscretizationInput &);
template Vector squared_errors_on(const ElementSpace<2> &, const Vector &, const Problem &,
                                  const DiscretizationInput &);
template Vector squared_errors_on(const ElementSpace<3> &, const Vector &, const Problem &,
                                  const DiscretizationInput &);
template std::uint64_t flag_cells(const ElementSpace<2> &, const Marking &);
template std::uint64_t flag_cells(const ElementSpace<3> &, const Marking &);
} // namespace strata
