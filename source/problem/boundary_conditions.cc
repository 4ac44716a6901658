#include <strata/problem/boundary_conditions.h>

#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
BoundaryConditions::List::List(const Setting &setting, const Parts &parts, const Scope &scope)
    : entry_of_label(parts.n_labels(), -1)
{
  for (const auto &[part, formula] : read_part_list(setting))
  {
    const int entry = static_cast<int>(expressions.size());
    if (to_lower(part) == "all")
      entry_of_all = entry;
    else
      for (const Label label : parts.labels_in(part, setting, "boundary part"))
        entry_of_label[label] = entry;
    expressions.emplace_back(setting, formula, scope);
  }
}

BoundaryConditions::BoundaryConditions(const ProblemSettings &settings, const Parts &parts, const Scope &scope)
    : dirichlet(settings.dirichlet, parts, scope), neumann(settings.neumann, parts, scope)
{
  for (Label label = 0; label < parts.n_labels(); ++label)
    if (dirichlet.entry_of_label[label] < 0 && neumann.entry_of_label[label] < 0)
    {
      dirichlet.entry_of_label[label] = dirichlet.entry_of_all;
      neumann.entry_of_label[label] = neumann.entry_of_all;
    }
}

const Expression *BoundaryConditions::flux(const Label label) const
{
  const int entry = neumann.entry_of_label[label];
  if (dirichlet_entry(label) != not_dirichlet || entry < 0 || neumann.expressions[entry].is_zero())
    return nullptr;
  return &neumann.expressions[entry];
}

bool BoundaryConditions::has_dirichlet_part() const
{
  return std::any_of(dirichlet.entry_of_label.begin(), dirichlet.entry_of_label.end(),
                     [](const DirichletEntry entry) { return entry != not_dirichlet; });
}

bool BoundaryConditions::is_dirichlet_everywhere() const
{
  return std::count(dirichlet.entry_of_label.begin(), dirichlet.entry_of_label.end(), not_dirichlet) == 0;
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
  return std::all_of(dirichlet.expressions.begin(), dirichlet.expressions.end(),
                     [](const Expression &value) { return value.is_zero(); });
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
