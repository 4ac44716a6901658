#include "app/formulas/part_lists.h"
#include "formats/text/text_width.h"

#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
namespace
{
/// A condition that is given by name, but has no face.
void add_notes_on_lost_parts(const Problem &problem, const Parts &parts, std::vector<std::string> &notes)
{
  for (const Setting *setting : {&problem.origins.dirichlet, &problem.origins.neumann, &problem.origins.robin})
    for (const auto &[part, formula] : read_part_list(*setting))
      if (const std::vector<Label> labels =
              to_lower(part) == "all" ? std::vector<Label>() : parts.labels_in(part, *setting, "boundary part");
          !labels.empty() &&
          std::includes(problem.lost_labels.begin(), problem.lost_labels.end(), labels.begin(), labels.end()))
        notes.push_back(setting->key + " has no effect on " + in_quotes(part) + ", where all cells are void");
}

std::string padded(const std::string &text, const std::size_t width)
{
  return text + padding(text, width) + "  ";
}

/// The function says what a label gets.
std::string table_of(const std::string &noun, const std::string &measure, const Parts &parts,
                     const std::vector<double> &sizes, const std::function<std::string(Label)> &gets)
{
  constexpr std::size_t size_width = 11;
  std::size_t width = noun.size();
  for (const auto &part : parts.members())
    width = std::max(width, std::min<std::size_t>(width_of(parts.describe(part.first)), 40));

  std::string text = padded(noun, width) + padded(measure, size_width) + "gets\n";
  for (const auto &[id, labels] : parts.members())
  {
    std::map<std::string, double> shares;
    double size = 0;
    for (const Label label : labels)
    {
      if (sizes[label] > 0 || labels.size() == 1)
        shares[gets(label)] += sizes[label];
      size += sizes[label];
    }
    std::vector<std::string> entries;
    entries.reserve(shares.size());
    for (const auto &[what, share] : shares)
      entries.push_back(shares.size() == 1 ? what : what + " on " + to_text(share));
    text += padded(parts.describe(id), width) + padded(to_text(size), size_width) + listing(entries) + "\n";
  }
  return text;
}
} // namespace

std::vector<std::string> notes_on_assignments(const Problem &problem, const Parts &materials,
                                              const Parts &boundary_parts)
{
  const ProblemOrigins &settings = problem.origins;
  std::vector<std::string> notes;
  for (const auto &[setting, parts] : {std::pair{&settings.materials, &materials},
                                       {&settings.dirichlet, &boundary_parts},
                                       {&settings.neumann, &boundary_parts},
                                       {&settings.robin, &boundary_parts}})
    for (const auto &entry : read_part_list(*setting))
      if (to_lower(entry.first) != "all")
        for (const std::string &note : parts->notes_on(entry.first))
          notes.push_back(note);

  add_notes_on_lost_parts(problem, boundary_parts, notes);

  if (problem.boundary.ignores_neumann_data())
    notes.emplace_back("some Neumann data have no effect, since Problem/Dirichlet holds on that part too");
  return notes;
}

std::string describe_assignments(const Problem &problem, const Domain &domain, const PartSizes &sizes)
{
  const std::array<std::string, 4> measures{"points", "length", "area", "volume"};
  const auto measure = [&](const unsigned dimension) { return measures[std::min(dimension, 3U)]; };
  const auto shown = [](const std::string &formula)
  { return printable(formula.substr(0, 60)) + (formula.size() > 60 ? "..." : ""); };

  const auto factors = read_part_list(problem.origins.materials);
  const std::vector<int> entries = entries_of_materials(problem.origins.materials, domain.materials);
  const MaterialData &reaction = problem.coefficients.given().reaction,
                     &capacity = problem.coefficients.given().capacity;
  const auto material_gets = [&](const Label label) -> std::string
  {
    if (problem.coefficients.is_void(label))
      return "nothing: it is void";
    std::string text =
        entries[label] < 0 ? "the factor 1 by default" : "the factor " + shown(factors[entries[label]].second);
    for (const auto &[name, data] :
         {std::pair{", f = ", &problem.source}, {", c = ", &reaction}, {", C = ", &capacity}})
      if (data->common() == nullptr ||
          (data == &problem.source && (!data->is_zero() || problem.source_of_solution.uses_solution())))
        text += name + (data->on(label).text.empty() ? to_text(data->on(label)({})) : shown(data->on(label).text));
    return text;
  };

  const auto values = read_part_list(problem.origins.dirichlet);
  const auto fluxes = read_part_list(problem.origins.neumann);
  const auto transfers = read_part_list(problem.origins.robin);
  const auto face_gets = [&](const Label label) -> std::string
  {
    if (const DirichletEntry entry = problem.boundary.dirichlet_entry(label); entry != not_dirichlet)
      return "Dirichlet u = " + shown(values[entry].second) +
             (to_lower(values[entry].first) == "all" ? " from 'all'" : "");
    if (const int entry = problem.boundary.robin_entry(label); entry >= 0)
      return "Robin " + shown(transfers[entry].second);
    const int entry = problem.boundary.neumann_entry(label);
    return entry < 0 ? "no flux (insulated)" : "Neumann flux " + shown(fluxes[entry].second);
  };

  return table_of("material", measure(domain.type.dimension), domain.materials, sizes.of_materials,
                  material_gets) +
         "\n" +
         table_of("boundary part", measure(domain.type.dimension - 1), domain.boundary_parts, sizes.of_boundary,
                  face_gets);
}
} // namespace strata
