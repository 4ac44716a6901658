#include "base/ranges.h"

#include <strata/problem/boundary_conditions.h>

#include <functional>

namespace strata
{
double RobinCondition::transfer_at(const Point &point) const
{
  const double alpha = transfer(point);
  if (alpha < 0 || alpha > 1e100)
    transfer.reject_value(alpha, point.data(),
                          alpha < 0 ? "alpha must not be negative" : "alpha must be at most 1e100");
  return alpha;
}

BoundaryConditions::BoundaryConditions(BoundaryData data, const std::size_t n_labels,
                                       std::shared_ptr<const ProblemClock> clock)
    : dirichlet(std::move(data.dirichlet)),
      neumann(std::move(data.neumann)),
      robin_list(std::move(data.robin)),
      clock(std::move(clock)),
      initial(std::move(data.initial_value))
{
  for (std::vector<int> *entries :
       {&dirichlet.entry_of_label, &neumann.entry_of_label, &robin_list.entry_of_label})
    entries->resize(n_labels, -1);
  for (const RobinCondition &condition : robin_list.entries)
    if (condition.transfer.is_constant())
      condition.transfer_at({});
}

const Expression *BoundaryConditions::flux(const Label label) const
{
  const Expression *given = robin_entry(label) >= 0     ? &robin_list.entries[robin_entry(label)].inflow
                            : neumann_entry(label) >= 0 ? &neumann.entries[neumann_entry(label)]
                                                        : nullptr;
  return dirichlet_entry(label) == not_dirichlet && given != nullptr && !given->is_zero() ? given : nullptr;
}

const RobinCondition *BoundaryConditions::robin(const Label label) const
{
  const int entry = robin_entry(label);
  return entry < 0 || robin_list.entries[entry].transfer.is_zero() ? nullptr : &robin_list.entries[entry];
}

bool BoundaryConditions::has_robin_part() const
{
  for (Label label = 0; label < n_labels(); ++label)
    if (robin(label) != nullptr)
      return true;
  return false;
}

bool BoundaryConditions::has_same_transfer(const BoundaryConditions &other) const
{
  const auto transfer = [](const BoundaryConditions &of, const Label label)
  { return label < of.n_labels() && of.robin(label) != nullptr ? of.robin(label)->transfer.text : ""; };
  for (Label label = 0; this != &other && label < n_labels(); ++label)
    if (transfer(*this, label) != transfer(other, label))
      return false;
  return true;
}

bool BoundaryConditions::transfer_depends_on_time() const
{
  return any_of(robin_list.entries,
                [](const RobinCondition &condition) { return condition.transfer.uses_time(); });
}

bool BoundaryConditions::depend_on_time() const
{
  const auto uses_time = std::mem_fn(&Expression::uses_time);
  return any_of(dirichlet.entries, uses_time) || any_of(neumann.entries, uses_time) ||
         any_of(robin_list.entries, [](const RobinCondition &condition) { return condition.inflow.uses_time(); });
}

bool BoundaryConditions::samples_use_position() const
{
  return any_of(dirichlet.entries, std::mem_fn(&Expression::uses_position)) ||
         any_of(robin_list.entries,
                [](const RobinCondition &condition) { return condition.transfer.uses_position(); });
}

void BoundaryConditions::forget(const Label label)
{
  dirichlet.entry_of_label[label] = neumann.entry_of_label[label] = robin_list.entry_of_label[label] = -1;
}

bool BoundaryConditions::has_dirichlet_part() const
{
  return any_of(dirichlet.entry_of_label, [](const DirichletEntry entry) { return entry != not_dirichlet; });
}

bool BoundaryConditions::is_dirichlet_everywhere() const
{
  return boost::count(dirichlet.entry_of_label, not_dirichlet) == 0;
}

bool BoundaryConditions::ignores_neumann_data() const
{
  for (std::size_t label = 0; label < neumann.entry_of_label.size(); ++label)
    if (neumann.entry_of_label[label] >= 0 && dirichlet.entry_of_label[label] != not_dirichlet)
      return true;
  return false;
}

bool BoundaryConditions::is_homogeneous() const
{
  if (is_before_start())
    return initial_value().is_zero();
  return all_of(dirichlet.entries, [](const Expression &value) { return value.is_zero(); });
}

std::vector<DirichletEntry> BoundaryConditions::dirichlet_entries_of_vertices(const Mesh &mesh) const
{
  std::vector<DirichletEntry> entries(mesh.vertices.size(), not_dirichlet);
  for (const BoundaryFace &face : mesh.boundary)
    for (const MeshIndex vertex : mesh.key_of(face.cell, mesh.type.face_vertices(face.face)))
      if (vertex != no_index)
        entries[vertex] = std::max(entries[vertex], dirichlet_entry(face.label));
  return entries;
}
} // namespace strata
