#include "app/formulas/part_lists.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// One of the three lists, and the parts that it names.
struct NamedParts
{
  NamedParts(const Setting &setting, const Parts &parts, const std::set<Omitted> &ignored)
      : setting(setting), entries(read_part_list(setting)), entry_of_label(parts.n_labels(), -1)
  {
    for (int entry = 0; entry < static_cast<int>(entries.size()); ++entry)
      if (const std::string &part = entries[entry].first; to_lower(part) == "all")
        entry_of_all = entry;
      else
      {
        for (const Label label : parts.labels_in(part, setting, "boundary part"))
          entry_of_label[label] = entry;
        for (const Omission &omission : parts.omissions_in(part))
          omission.refuse_unless(ignored, setting);
      }
  }

  const std::string &part_of(const Label label) const { return entries[entry_of_label[label]].first; }

  BoundaryList<Expression> with_formulas(Scope scope) const
  {
    scope.has_solution = false;
    BoundaryList<Expression> list{{}, entry_of_label};
    for (const auto &[part, formula] : entries)
      list.entries.push_back(Formula(setting, formula, scope));
    return list;
  }

  const Setting &setting;
  std::vector<std::pair<std::string, std::string>> entries;
  std::vector<int> entry_of_label;
  int entry_of_all = -1;
};

RobinCondition read_robin_condition(const Setting &setting, const std::string &formula, const Scope &scope)
{
  const std::vector<std::string> pair = split(formula, ',');
  if (pair.size() != 2)
    setting.reject(in_quotes(formula) + " is not of the form 'alpha, u_infinity': the coefficient of transfer, "
                                        "a comma, and the value outside. Write decimals with a point.");
  const Formula transfer(setting, pair[0], scope), ambient(setting, pair[1], scope);
  const bool is_zero = transfer.is_zero() || ambient.is_zero();
  return {transfer, ambient, Formula(setting, is_zero ? "0" : "(" + pair[0] + ") * (" + pair[1] + ")", scope)};
}

void check_apart(const NamedParts &robin, const NamedParts &other, const std::string &key)
{
  if (robin.entry_of_all >= 0 && other.entry_of_all >= 0)
    robin.setting.reject("'all' stands both here and in " + key +
                         ". Only one condition can hold on the rest of the boundary.");
  for (Label label = 0; label < robin.entry_of_label.size(); ++label)
    if (robin.entry_of_label[label] >= 0 && other.entry_of_label[label] >= 0)
      robin.setting.reject(
          "the boundary part " + in_quotes(robin.part_of(label)) +
          (robin.part_of(label) == other.part_of(label)
               ? " is named"
               : " has faces in common with " + in_quotes(other.part_of(label)) + ", which is named") +
          " in " + key + " too. A face can have only one condition.");
}

void check_fluxes_hold(const BoundaryData &data, const NamedParts &neumann, const std::set<Omitted> &ignored)
{
  std::map<int, bool> holds_somewhere;
  for (Label label = 0; label < neumann.entry_of_label.size(); ++label)
    if (const int entry = neumann.entry_of_label[label]; entry >= 0 && !data.neumann.entries[entry].is_zero())
      holds_somewhere[entry] = holds_somewhere[entry] || data.dirichlet.entry_of_label[label] == not_dirichlet;
  for (const auto &[entry, holds] : holds_somewhere)
    if (!holds)
      Omission{Omitted::overruled_conditions,
               "the flux on " + in_quotes(neumann.entries[entry].first) +
                   " has no effect, since Problem/Dirichlet holds on all of that part too",
               "Take it out of one list"}
          .refuse_unless(ignored, neumann.setting);
}
} // namespace

BoundaryData read_boundary_lists(const ProblemOrigins &settings, const Parts &parts, const Scope &scope)
{
  NamedParts dirichlet(settings.dirichlet, parts, settings.ignored),
      neumann(settings.neumann, parts, settings.ignored), robin(settings.robin, parts, settings.ignored);
  if (robin.entry_of_all >= 0 && settings.ignored.count(Omitted::overruled_conditions) > 0)
    dirichlet.entry_of_all = -1;
  check_apart(robin, dirichlet, "Problem/Dirichlet");
  check_apart(robin, neumann, "Problem/Neumann");
  // `all` stands for the parts that no list names.
  for (Label label = 0; label < parts.n_labels(); ++label)
    if (std::max({dirichlet.entry_of_label[label], neumann.entry_of_label[label], robin.entry_of_label[label]}) <
            0 &&
        !parts.is_exempt(label))
      for (NamedParts *list : {&dirichlet, &neumann, &robin})
        list->entry_of_label[label] = list->entry_of_all;

  BoundaryData data{dirichlet.with_formulas(scope), neumann.with_formulas(scope), {{}, robin.entry_of_label}};
  for (const auto &[part, formula] : robin.entries)
    data.robin.entries.push_back(read_robin_condition(settings.robin, formula, scope));
  check_fluxes_hold(data, neumann, settings.ignored);
  return data;
}
} // namespace strata
