#include <strata/assembled/element_space.h>

#include <strata/assembled/vertex_space.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace strata
{
using dealii::types::global_dof_index;

template <int dim>
ElementSpace<dim>::ElementSpace(const dealii::Triangulation<dim> &triangulation, const CellType type,
                                const unsigned degree, const BoundaryConditions &boundary,
                                const Communicator &communicator)
    : handler(triangulation)
{
  const bool is_cube = type.is_cube() || dim == 1;
  if (is_cube)
    handler.distribute_dofs(dealii::FE_Q<dim>(degree));
  else
    handler.distribute_dofs(dealii::FE_SimplexP<dim>(degree));
  dealii::DoFTools::extract_locally_relevant_dofs(handler, relevant);
  hanging.reinit(relevant);
  if (is_cube && dim > 1)
    dealii::DoFTools::make_hanging_node_constraints(handler, hanging);
  hanging.close();

  // The owner of a DoF sees all the cells around it, so it decides, and tells the others.
  const std::vector<DirichletEntry> entries = find_dirichlet_entries(boundary);
  const auto entry_of = [&](const global_dof_index dof) { return entries[relevant.index_within_set(dof)]; };
  std::vector<bool> is_free;
  for (const global_dof_index dof : handler.locally_owned_dofs())
    is_free.push_back(entry_of(dof) == not_dirichlet && !hanging.is_constrained(dof));
  selection.emplace(labels_of(handler.locally_owned_dofs()), is_free, communicator);

  Vector own_values(is_free.size());
  std::vector<global_dof_index> dofs(handler.get_fe().n_dofs_per_cell());
  communicator.agree_on_errors(
      [&]
      {
        for (const auto &cell : handler.active_cell_iterators())
        {
          if (boundary.is_homogeneous() || !cell->is_locally_owned())
            continue;
          cell->get_dof_indices(dofs);
          for (unsigned i = 0; i < dofs.size(); ++i)
            if (const int item = selection->position(static_cast<GlobalIndex>(dofs[i]));
                item >= 0 && entry_of(dofs[i]) != not_dirichlet)
              own_values[item] = boundary.dirichlet_value(entry_of(dofs[i]))(
                  geometry_of(cell, type).map(to_point(handler.get_fe().unit_support_point(i))));
        }
      });
  const std::vector<GlobalIndex> labels = labels_of(relevant);
  unknowns = selection->unknowns_of(labels);
  dirichlet_values = selection->fetch(own_values, labels);
}

template <int dim>
std::vector<DirichletEntry> ElementSpace<dim>::find_dirichlet_entries(const BoundaryConditions &boundary) const
{
  std::vector<DirichletEntry> entries(relevant.n_elements(), not_dirichlet);
  const auto mark = [&](const global_dof_index dof, const DirichletEntry entry)
  {
    if (relevant.is_element(dof))
      entries[relevant.index_within_set(dof)] = std::max(entries[relevant.index_within_set(dof)], entry);
  };

  std::vector<global_dof_index> dofs(handler.get_fe().n_dofs_per_face());
  for (const auto &cell : handler.active_cell_iterators())
    for (const unsigned f : cell->face_indices())
    {
      if (cell->is_artificial() || !cell->at_boundary(f) || cell->face(f)->boundary_id() < first_boundary_id)
        continue;
      const DirichletEntry entry = boundary.dirichlet_entry(label_of(cell->face(f)->boundary_id()));
      cell->face(f)->get_dof_indices(dofs, 0);
      for (const global_dof_index dof : dofs)
        if (const auto *masters = hanging.get_constraint_entries(dof))
          for (const auto &master : *masters) // The coarse edge may lie in no Dirichlet face of its own cell.
            mark(master.first, entry);
        else
          mark(dof, entry);
    }
  return entries;
}

template <int dim>
double ElementSpace<dim>::expand(const std::uint64_t dof, std::vector<Share> &shares) const
{
  double g = 0;
  const auto add = [&](const global_dof_index master, const double weight)
  {
    const std::size_t i = relevant.index_within_set(master);
    if (unknowns[i] >= 0)
      shares.push_back({unknowns[i], weight});
    g += weight * dirichlet_values[i];
  };
  if (const auto *masters = hanging.get_constraint_entries(dof))
    for (const auto &[master, weight] : *masters)
      add(master, weight);
  else
    add(dof, 1);
  return g;
}

template <int dim>
Vector ElementSpace<dim>::dof_values(const Vector &x) const
{
  Vector values = selection->partition()->fetch(x, unknowns);
  add_scaled(values, 1, dirichlet_values);

  // Only its owner surely knows the constraint of a hanging DoF.
  Vector own_values;
  for (const global_dof_index dof : handler.locally_owned_dofs())
  {
    const auto *masters = hanging.get_constraint_entries(dof);
    double &value = own_values.emplace_back(masters == nullptr ? values[relevant.index_within_set(dof)] : 0);
    for (std::size_t k = 0; masters != nullptr && k < masters->size(); ++k)
      value += (*masters)[k].second * values[relevant.index_within_set((*masters)[k].first)];
  }
  return selection->fetch(own_values, labels_of(relevant));
}

template <int dim>
void ElementSpace<dim>::get_cell_values(const typename dealii::DoFHandler<dim>::cell_iterator &cell,
                                        const Vector &dof_values, std::vector<double> &values) const
{
  std::vector<global_dof_index> dofs(handler.get_fe().n_dofs_per_cell());
  cell->get_dof_indices(dofs);
  values.clear();
  for (const global_dof_index dof : dofs)
    values.push_back(dof_values[relevant.index_within_set(dof)]);
}

template class ElementSpace<1>;
template class ElementSpace<2>;
template class ElementSpace<3>;
} // namespace strata
