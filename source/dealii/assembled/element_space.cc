#include "dealii/assembled/element_space.h"

#include "dealii/assembled/vertex_space.h"
#include "mesh/probes.h"

#include <strata/base/deal_ii_versions.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace strata
{
using dealii::types::global_dof_index;

namespace
{
template <int dim>
std::shared_ptr<const dealii::DoFHandler<dim>> distribute_dofs(const dealii::Triangulation<dim> &triangulation,
                                                               const CellType type, const unsigned degree)
{
  const auto handler = std::make_shared<dealii::DoFHandler<dim>>(triangulation);
  if (type.is_cube() || dim == 1)
    handler->distribute_dofs(dealii::FE_Q<dim>(degree));
  else
    handler->distribute_dofs(dealii::FE_SimplexP<dim>(degree));
  return handler;
}
} // namespace

template <int dim>
ElementSpace<dim>::ElementSpace(const dealii::Triangulation<dim> &triangulation, const CellType type,
                                const unsigned degree, const BoundaryConditions &boundary,
                                const Communicator &communicator, std::optional<CurvedGeometry<dim>> curves)
    : ElementSpace(distribute_dofs(triangulation, type, degree), boundary, communicator, std::move(curves))
{
}

template <int dim>
ElementSpace<dim>::ElementSpace(std::shared_ptr<const dealii::DoFHandler<dim>> dof_handler,
                                const BoundaryConditions &boundary, const Communicator &communicator,
                                std::optional<CurvedGeometry<dim>> given_curves)
    : handler(std::move(dof_handler)),
      curves(std::move(given_curves)),
      curved_mapping(curves ? curves->make_mapping() : nullptr),
      relevant(dealii::DoFTools::extract_locally_relevant_dofs(*handler))
{
  const dealii::IndexSet &owned = handler->locally_owned_dofs();
  deal_ii::reinit(hanging, owned, relevant);
  if (dim > 1 && handler->get_triangulation().has_hanging_nodes())
    dealii::DoFTools::make_hanging_node_constraints(*handler, hanging);
  hanging.close();

  // The owner of a DoF sees all the cells around it, so it decides, and tells the others.
  const std::vector<DirichletEntry> entries = find_dirichlet_entries(boundary);
  const auto entry_of = [&](const global_dof_index dof) { return entries[relevant.index_within_set(dof)]; };
  std::vector<bool> is_free;
  std::vector<bool> is_fixed;
  for (const global_dof_index dof : owned)
  {
    is_fixed.push_back(entry_of(dof) != not_dirichlet);
    is_free.push_back(!is_fixed.back() && !hanging.is_constrained(dof));
  }
  free_numbers = free.emplace(labels_of(owned), is_free, communicator).unknowns_of(labels_of(relevant));
  fixed_numbers = fixed.emplace(labels_of(owned), is_fixed, communicator).unknowns_of(labels_of(relevant));

  own_conditions.resize(fixed->items().size());
  for_each_support_point(*fixed,
                         [&](const std::size_t i, const global_dof_index dof, const Point &point) {
                           own_conditions[i] = {entry_of(dof), point};
                         });
  set_dirichlet_values(boundary);
}

template <int dim>
const dealii::Mapping<dim> &ElementSpace<dim>::mapping() const
{
  return curved_mapping ? *curved_mapping
                        : handler->get_fe().reference_cell().template get_default_linear_mapping<dim, dim>();
}

template <int dim>
CurvedCell ElementSpace<dim>::geometry(const typename dealii::Triangulation<dim>::cell_iterator &cell) const
{
  return curves ? curves->of(cell) : CurvedCell{geometry_of(cell, cell_type_of(handler->get_fe()))};
}

template <int dim>
void ElementSpace<dim>::for_each_support_point(
    const Selection &selection,
    const std::function<void(std::size_t, global_dof_index, const Point &)> &visit) const
{
  const dealii::FiniteElement<dim> &element = handler->get_fe();
  std::vector<global_dof_index> dofs(element.n_dofs_per_cell());
  for (const auto &cell : handler->active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    cell->get_dof_indices(dofs);
    std::optional<CurvedCell> shape;
    for (unsigned i = 0; i < dofs.size(); ++i)
      if (const GlobalIndex number = selection.own_unknown(static_cast<GlobalIndex>(dofs[i])); number >= 0)
        visit(number - selection.partition()->first(), dofs[i],
              (shape ? *shape : shape.emplace(geometry(cell))).map(to_point(element.unit_support_point(i))));
  }
}

template <int dim>
Vector ElementSpace<dim>::interpolate(const Expression &function) const
{
  Vector x = free->partition()->zeros();
  free->partition()->communicator().agree_on_errors(
      [&]
      {
        for_each_support_point(*free, [&](const std::size_t i, global_dof_index /*dof*/, const Point &point)
                               { x[i] = function(point); });
      });
  return x;
}

template <int dim>
std::vector<NodeWeight> ElementSpace<dim>::outlets(const BoundaryConditions &boundary, Junctions &junctions) const
{
  std::vector<NodeOutlets> of_node(fixed->items().size());
  for_each_boundary_dof(
      [&](const global_dof_index dof, const Label label)
      {
        if (const GlobalIndex number = fixed->own_unknown(static_cast<GlobalIndex>(dof)); number >= 0)
          of_node[number - fixed->partition()->first()].offer(boundary.dirichlet_entry(label), label);
      });
  std::vector<NodeWeight> all, at_junctions;
  for (std::size_t node = 0; node < of_node.size(); ++node)
  {
    of_node[node].append_to(all, node);
    if (of_node[node].is_junction())
      of_node[node].append_to(at_junctions, handler->locally_owned_dofs().nth_index_in_set(fixed->items()[node]));
  }

  // Only its owner sees all faces at a DoF. A hanging one has the shares of those that it hangs between.
  for (const NodeWeight &outlet : free->partition()->communicator().all_gather(at_junctions))
    if (relevant.is_element(outlet.node))
      junctions[relevant.index_within_set(outlet.node)].push_back(outlet);
  for (const auto &line : hanging.get_lines())
    for (const auto &[master, weight] : line.entries)
      if (const auto known =
              relevant.is_element(master) ? junctions.find(relevant.index_within_set(master)) : junctions.end();
          known != junctions.end())
        for (const NodeWeight &outlet : std::vector(known->second))
          junctions[relevant.index_within_set(line.index)].push_back({0, outlet.target, weight * outlet.weight});
  return all;
}

template <int dim>
std::vector<unsigned> ElementSpace<dim>::dofs_at_nodes(const LagrangeBasis &basis) const
{
  std::vector<unsigned> dofs(basis.size());
  for (std::size_t node = 0; node < dofs.size(); ++node)
    while (distance(to_point(handler->get_fe().unit_support_point(dofs[node])), basis.nodes[node]) > 1e-9)
      ++dofs[node];
  return dofs;
}

template <int dim>
BoundaryFaces ElementSpace<dim>::boundary_faces(const Mesh &coarse_mesh, const unsigned refinements) const
{
  const LagrangeBasis basis(cell_type_of(handler->get_fe()), handler->get_fe().degree);
  const auto for_each =
      [this, order = dofs_at_nodes(basis)](const std::vector<bool> &is_wanted, const BoundaryFaces::Visitor &visit)
  {
    std::vector<global_dof_index> dofs(order.size());
    for (const auto &cell : handler->active_cell_iterators())
      for (unsigned f = 0; cell->is_locally_owned() && f < cell->n_faces(); ++f)
      {
        if (!cell->at_boundary(f) || !is_wanted[label_of(cell->face(f)->boundary_id())])
          continue;
        BoundaryElement element{
            own_face_number(cell, f), label_of(cell->face(f)->boundary_id()), cell->material_id(), {}, [&] {
              return geometry(cell);
            }};
        cell->get_dof_indices(dofs);
        for (const unsigned i : order)
          element.nodes.push_back(relevant.index_within_set(dofs[i]));
        visit(element);
      }
  };
  return {coarse_mesh, refinements, basis, relevant.n_elements(), for_each};
}

template <int dim>
std::vector<NodeWeight> ElementSpace<dim>::probe_weights(const std::vector<Point> &probes) const
{
  if (probes.empty())
    return {};
  ProbeFinder finder(probes);
  std::vector<typename dealii::DoFHandler<dim>::active_cell_iterator> cells;
  for (const auto &cell : handler->active_cell_iterators())
    if (cell->is_locally_owned())
    {
      finder.offer(geometry(cell), cells.size());
      cells.push_back(cell);
    }
  std::vector<NodeWeight> weights;
  std::vector<global_dof_index> dofs(handler->get_fe().n_dofs_per_cell());
  for (const std::size_t k : finder.own_points(free->partition()->communicator()))
  {
    const ProbeFinder::Place &place = finder.places()[k];
    cells[place.cell]->get_dof_indices(dofs);
    for (unsigned i = 0; i < dofs.size(); ++i)
      weights.push_back({relevant.index_within_set(dofs[i]), static_cast<unsigned>(k),
                         handler->get_fe().shape_value(i, from_point<dim>(place.reference))});
  }
  return weights;
}

template <int dim>
void ElementSpace<dim>::set_dirichlet_values(const BoundaryConditions &boundary)
{
  Vector values;
  fixed->partition()->communicator().agree_on_errors(
      [&]
      {
        for (const auto &[entry, point] : own_conditions)
          values.push_back(boundary.dirichlet_value(entry)(point));
      });
  own_values = std::move(values);
  relevant_values = fixed->partition()->fetch(own_values, fixed_numbers);
}

template <int dim>
std::vector<DirichletEntry> ElementSpace<dim>::find_dirichlet_entries(const BoundaryConditions &boundary) const
{
  std::vector<DirichletEntry> entries(relevant.n_elements(), not_dirichlet);
  for_each_boundary_dof(
      [&](const global_dof_index dof, const Label label)
      {
        if (relevant.is_element(dof))
          entries[relevant.index_within_set(dof)] =
              std::max(entries[relevant.index_within_set(dof)], boundary.dirichlet_entry(label));
      });
  return entries;
}

template <int dim>
void ElementSpace<dim>::for_each_boundary_dof(const std::function<void(global_dof_index, Label)> &visit) const
{
  std::vector<global_dof_index> dofs(handler->get_fe().n_dofs_per_face());
  for (const auto &cell : handler->active_cell_iterators())
    for (const unsigned f : cell->face_indices())
    {
      if (cell->is_artificial() || !cell->at_boundary(f) || cell->face(f)->boundary_id() < first_boundary_id)
        continue;
      const Label label = label_of(cell->face(f)->boundary_id());
      cell->face(f)->get_dof_indices(dofs, 0);
      for (const global_dof_index dof : dofs)
        if (const auto *masters = hanging.get_constraint_entries(dof))
          for (const auto &master : *masters) // The coarse edge may lie in no Dirichlet face of its own cell.
            visit(master.first, label);
        else
          visit(dof, label);
    }
}

template <int dim>
Vector ElementSpace<dim>::dof_values(const Vector &x, const double offset) const
{
  Vector values = free->partition()->fetch(x, free_numbers);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] += fixed_numbers[i] >= 0 ? relevant_values[i] - offset : 0;

  // Only its owner surely knows the constraint of a hanging DoF.
  Vector own_values;
  for (const global_dof_index dof : handler->locally_owned_dofs())
  {
    const auto *masters = hanging.get_constraint_entries(dof);
    double &value = own_values.emplace_back(masters == nullptr ? values[relevant.index_within_set(dof)] : 0);
    for (std::size_t k = 0; masters != nullptr && k < masters->size(); ++k)
      value += (*masters)[k].second * values[relevant.index_within_set((*masters)[k].first)];
  }
  return free->fetch(own_values, labels_of(relevant));
}

template <int dim>
void ElementSpace<dim>::get_cell_values(const typename dealii::DoFHandler<dim>::cell_iterator &cell,
                                        const Vector &dof_values, std::vector<double> &values) const
{
  std::vector<global_dof_index> dofs(handler->get_fe().n_dofs_per_cell());
  cell->get_dof_indices(dofs);
  values.clear();
  for (const global_dof_index dof : dofs)
    values.push_back(dof_values[relevant.index_within_set(dof)]);
}

template class ElementSpace<1>;
template class ElementSpace<2>;
template class ElementSpace<3>;
} // namespace strata
