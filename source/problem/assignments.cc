#include "problem/assignments.h"

#include "base/text_width.h"

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <regex>

namespace strata
{
namespace
{
/// The parts that have some of these labels. Where parts overlap, those that have no others are enough to name.
std::vector<std::string> parts_with(const Parts &parts, const std::vector<bool> &is_meant)
{
  const auto meant = [&](const Label label) { return is_meant[label]; };
  std::vector<std::string> whole;
  std::vector<std::string> partial;
  for (const auto &[id, labels] : parts.members())
    if (std::all_of(labels.begin(), labels.end(), meant))
      whole.push_back(parts.describe(id));
    else if (std::any_of(labels.begin(), labels.end(), meant))
      partial.push_back("some of " + parts.describe(id));
  return whole.empty() ? partial : whole;
}

/// What the list of a setting leaves out has this value.
void note_left_out(const Setting &setting, const Parts &materials, const std::vector<bool> &is_left_out,
                   const std::string &value, std::vector<std::string> &notes)
{
  if (const std::vector<std::string> left_out = parts_with(materials, is_left_out); !left_out.empty())
    notes.push_back(setting.key + " leaves out the material" + (left_out.size() > 1 ? "s " : " ") +
                    listing(left_out) + ", where " + value);
}

void add_notes_on_materials(const Problem &problem, const Parts &materials, std::vector<std::string> &notes)
{
  const ProblemSettings &settings = problem.settings;
  std::vector<bool> is_left_out;
  for (const std::string &formula : material_formulas(settings.materials, materials))
    is_left_out.push_back(formula.empty() && !settings.materials.empty());
  note_left_out(settings.materials, materials, is_left_out, "the factor is then 1", notes);

  for (const auto &[setting, value] :
       {std::pair{&settings.right_hand_side, "0"}, {&settings.reaction, "0"}, {&settings.capacity, "1"}})
    if (MaterialData::is_list(*setting) && (setting != &settings.capacity || problem.is_transient()))
    {
      const MaterialData data(*setting, materials, problem.scope, value);
      for (Label label = 0; label < is_left_out.size(); ++label)
        is_left_out[label] = data.leaves_out(label) && !problem.coefficients.is_void(label);
      note_left_out(*setting, materials, is_left_out, std::string("it is then ") + value, notes);
    }

  static const std::regex decimal_comma(R"(\d+,\d+)");
  std::vector<std::string> formulas{settings.coefficient.value};
  for (const auto &entry : read_part_list(settings.materials))
    formulas.push_back(entry.second);
  for (const std::string &formula : formulas)
    if (formula.size() < 40 && std::regex_match(formula, decimal_comma))
      notes.push_back("the coefficient " + in_quotes(formula) +
                      " is taken as a diagonal tensor. Decimals have a point");
}

/// A condition that is given by name, but has no face.
void add_notes_on_lost_parts(const Problem &problem, const Parts &parts, std::vector<std::string> &notes)
{
  for (const Setting *setting : {&problem.settings.dirichlet, &problem.settings.neumann, &problem.settings.robin})
    for (const auto &[part, formula] : read_part_list(*setting))
      if (const std::vector<Label> labels =
              to_lower(part) == "all" ? std::vector<Label>() : parts.labels_in(part, *setting, "boundary part");
          !labels.empty() &&
          std::includes(problem.lost_labels.begin(), problem.lost_labels.end(), labels.begin(), labels.end()))
        notes.push_back(setting->key + " has no effect on " + in_quotes(part) + ", where all cells are void");
}

double area(const Cell &face)
{
  if (face.type.dimension == 0)
    return 1;
  if (face.type.dimension == 1)
    return distance(face.vertices[0], face.vertices[1]);
  const std::array<Point, 3> tangents = face.tangents({0.5, 0.5, 0});
  return distance(cross_product(tangents[0], tangents[1]), {}) * (face.type.is_cube() ? 1 : 0.5);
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
  const ProblemSettings &settings = problem.settings;
  std::vector<std::string> notes;
  for (const auto &[setting, parts] : {std::pair{&settings.materials, &materials},
                                       {&settings.dirichlet, &boundary_parts},
                                       {&settings.neumann, &boundary_parts},
                                       {&settings.robin, &boundary_parts}})
    for (const auto &entry : read_part_list(*setting))
      if (parts == &materials || to_lower(entry.first) != "all")
        for (const std::string &note : parts->notes_on(entry.first))
          notes.push_back(note);

  add_notes_on_materials(problem, materials, notes);
  add_notes_on_lost_parts(problem, boundary_parts, notes);

  std::vector<bool> is_held;
  for (Label label = 0; label < boundary_parts.n_labels(); ++label)
    is_held.push_back(problem.boundary.dirichlet_entry(label) != not_dirichlet);
  const bool is_default = settings.dirichlet.value == "all: 0" && settings.dirichlet.file.empty();
  if (const std::vector<std::string> held = parts_with(boundary_parts, is_held);
      is_default && !(settings.neumann.empty() && settings.robin.empty()) && !held.empty())
    notes.push_back("Problem/Dirichlet has its default 'all: 0', which holds the rest of the boundary at 0: " +
                    listing(held) + ". Set it empty to insulate that");

  if (problem.boundary.ignores_neumann_data())
    notes.emplace_back("some Neumann data have no effect, since Problem/Dirichlet holds on that part too");
  return notes;
}

PartSizes measure_parts(const Mesh &mesh)
{
  PartSizes sizes{std::vector<double>(mesh.materials.n_labels()),
                  std::vector<double>(mesh.boundary_parts.n_labels())};
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    sizes.of_materials[mesh.cell_materials[c]] += mesh.cell(c).volume();
  for (const BoundaryFace &face : mesh.boundary)
    sizes.of_boundary[face.label] += area(mesh.cell(face.cell).face(face.face));
  return sizes;
}

std::string describe_assignments(const Problem &problem, const Domain &domain, const PartSizes &sizes)
{
  const std::array<std::string, 4> measures{"points", "length", "area", "volume"};
  const auto measure = [&](const unsigned dimension) { return measures[std::min(dimension, 3U)]; };
  const auto shown = [](const std::string &formula)
  { return printable(formula.substr(0, 60)) + (formula.size() > 60 ? "..." : ""); };

  const std::vector<std::string> factors = material_formulas(problem.settings.materials, domain.materials);
  const MaterialData reaction(problem.settings.reaction, domain.materials, problem.scope, "0");
  const MaterialData capacity(
      problem.is_transient() && !problem.settings.capacity.empty() ? problem.settings.capacity : Setting{"", "1"},
      domain.materials, problem.scope, "1");
  const auto material_gets = [&](const Label label) -> std::string
  {
    if (problem.coefficients.is_void(label))
      return "nothing: it is void";
    std::string text = factors[label].empty() ? "the factor 1 by default" : "the factor " + shown(factors[label]);
    for (const auto &[name, data] :
         {std::pair{", f = ", &problem.source}, {", c = ", &reaction}, {", C = ", &capacity}})
      if (data->common() == nullptr)
        text += name + shown(data->formula(label));
    return text;
  };

  const auto values = read_part_list(problem.settings.dirichlet);
  const auto fluxes = read_part_list(problem.settings.neumann);
  const auto transfers = read_part_list(problem.settings.robin);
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
