#include <strata/problem/boundary_conditions.h>

#include <strata/base/text.h>

#include <algorithm>
#include <functional>

namespace strata
{
double RobinCondition::transfer_at(const Point &point) const
{
  const double alpha = transfer(point);
  if (alpha < 0 || alpha > 1e100)
    transfer.reject_value(alpha, point, alpha < 0 ? "alpha must not be negative" : "alpha must be at most 1e100");
  return alpha;
}

BoundaryConditions::List::List(const Setting &setting, const Parts &parts, const std::set<Omitted> &ignored)
    : entry_of_label(parts.n_labels(), -1)
{
  for (const auto &[part, formula] : read_part_list(setting))
  {
    const int entry = static_cast<int>(formulas.size());
    if (to_lower(part) == "all")
      entry_of_all = entry;
    else
    {
      for (const Label label : parts.labels_in(part, setting, "boundary part"))
        entry_of_label[label] = entry;
      for (const Omission &omission : parts.omissions_in(part))
        omission.refuse_unless(ignored, setting);
    }
    formulas.push_back(formula);
  }
}

BoundaryConditions::BoundaryConditions(const ProblemSettings &settings, const Parts &parts, const Scope &scope)
    : dirichlet(settings.dirichlet, parts, settings.ignored),
      neumann(settings.neumann, parts, settings.ignored),
      robin_list(settings.robin, parts, settings.ignored),
      clock(scope.clock)
{
  for (const auto &[list, setting] : {std::pair{&dirichlet, &settings.dirichlet}, {&neumann, &settings.neumann}})
    for (const std::string &formula : list->formulas)
      list->expressions.emplace_back(*setting, formula, scope);
  read_robin_conditions(settings.robin, scope);
  if (robin_list.entry_of_all >= 0 && settings.ignored.count(Omitted::overruled_conditions) > 0)
    dirichlet.entry_of_all = -1;
  check_robin_parts(settings, parts);
  if (clock)
    initial.emplace(settings.initial_value,
                    settings.initial_value.key.empty() ? "0" : settings.initial_value.value,
                    Scope{scope.dimension, scope.constants, {}, std::make_shared<ProblemClock>()});

  for (Label label = 0; label < parts.n_labels(); ++label)
    if (dirichlet_entry(label) < 0 && neumann_entry(label) < 0 && robin_entry(label) < 0 &&
        !parts.is_exempt(label))
      for (List *list : {&dirichlet, &neumann, &robin_list})
        list->entry_of_label[label] = list->entry_of_all;
  check_fluxes_hold(settings);
}

void BoundaryConditions::check_fluxes_hold(const ProblemSettings &settings) const
{
  std::map<int, bool> holds_somewhere;
  for (Label label = 0; label < n_labels(); ++label)
    if (const int entry = neumann_entry(label); entry >= 0 && !neumann.expressions[entry].is_zero())
      holds_somewhere[entry] = holds_somewhere[entry] || dirichlet_entry(label) == not_dirichlet;
  for (const auto &[entry, holds] : holds_somewhere)
    if (!holds)
      Omission{Omitted::overruled_conditions,
               "the flux on " + in_quotes(read_part_list(settings.neumann)[entry].first) +
                   " has no effect, since Problem/Dirichlet holds on all of that part too",
               "Take it out of one list"}
          .refuse_unless(settings.ignored, settings.neumann);
}

void BoundaryConditions::read_robin_conditions(const Setting &setting, const Scope &scope)
{
  for (const std::string &formula : robin_list.formulas)
  {
    const std::vector<std::string> pair = split(formula, ',');
    if (pair.size() != 2)
      setting.reject(in_quotes(formula) + " is not of the form 'alpha, u_infinity': the coefficient of transfer, "
                                          "a comma, and the value outside. Write decimals with a point.");
    const RobinCondition &condition =
        robin_conditions.emplace_back(RobinCondition{{setting, pair[0], scope}, {setting, pair[1], scope}});
    if (condition.transfer.is_constant())
      condition.transfer_at({});
    const bool is_zero = condition.transfer.is_zero() || condition.ambient.is_zero();
    robin_list.expressions.emplace_back(setting, is_zero ? "0" : "(" + pair[0] + ") * (" + pair[1] + ")", scope);
  }
}

void BoundaryConditions::check_robin_parts(const ProblemSettings &settings, const Parts &parts) const
{
  for (const auto &[list, key] : {std::pair{&dirichlet, "Problem/Dirichlet"}, {&neumann, "Problem/Neumann"}})
  {
    if (robin_list.entry_of_all >= 0 && list->entry_of_all >= 0)
      settings.robin.reject(std::string("'all' stands both here and in ") + key +
                            ". Only one condition can hold on the rest of the boundary.");
    for (Label label = 0; label < parts.n_labels(); ++label)
      if (robin_entry(label) >= 0 && list->entry_of_label[label] >= 0)
      {
        const std::string own = read_part_list(settings.robin)[robin_entry(label)].first;
        const std::string other =
            read_part_list(list == &dirichlet ? settings.dirichlet : settings.neumann)[list->entry_of_label[label]]
                .first;
        settings.robin.reject(
            "the boundary part " + in_quotes(own) +
            (own == other ? " is named" : " has faces in common with " + in_quotes(other) + ", which is named") +
            " in " + key + " too. A face can have only one condition.");
      }
  }
}

const Expression *BoundaryConditions::flux(const Label label) const
{
  const List &list = robin_entry(label) >= 0 ? robin_list : neumann;
  const int entry = list.entry_of_label[label];
  if (dirichlet_entry(label) != not_dirichlet || entry < 0 || list.expressions[entry].is_zero())
    return nullptr;
  return &list.expressions[entry];
}

const RobinCondition *BoundaryConditions::robin(const Label label) const
{
  const int entry = robin_entry(label);
  return entry < 0 || robin_conditions[entry].transfer.is_zero() ? nullptr : &robin_conditions[entry];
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
  {
    return label < of.n_labels() && of.robin(label) != nullptr
               ? split(of.robin_list.formulas[of.robin_entry(label)], ',').front()
               : "";
  };
  for (Label label = 0; this != &other && label < n_labels(); ++label)
    if (transfer(*this, label) != transfer(other, label))
      return false;
  return true;
}

bool BoundaryConditions::transfer_depends_on_time() const
{
  return std::any_of(robin_conditions.begin(), robin_conditions.end(),
                     [](const RobinCondition &condition) { return condition.transfer.uses_time(); });
}

bool BoundaryConditions::depend_on_time() const
{
  const std::array lists{&dirichlet, &neumann, &robin_list};
  return std::any_of(lists.begin(), lists.end(),
                     [](const List *list) {
                       return std::any_of(list->expressions.begin(), list->expressions.end(),
                                          std::mem_fn(&Expression::uses_time));
                     });
}

bool BoundaryConditions::samples_use_position() const
{
  return std::any_of(dirichlet.expressions.begin(), dirichlet.expressions.end(),
                     std::mem_fn(&Expression::uses_position)) ||
         std::any_of(robin_conditions.begin(), robin_conditions.end(),
                     [](const RobinCondition &condition) { return condition.transfer.uses_position(); });
}

void BoundaryConditions::forget(const Label label)
{
  for (List *list : {&dirichlet, &neumann, &robin_list})
    list->entry_of_label[label] = -1;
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
  if (is_before_start())
    return initial_value().is_zero();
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
