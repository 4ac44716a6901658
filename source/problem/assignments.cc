#include <strata/problem/assignments.h>

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>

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

/// The text of the entry of Problem/Materials that holds for each label, or nothing.
std::vector<std::string> material_formulas(const Setting &setting, const Parts &materials)
{
  std::vector<std::string> formulas(materials.n_labels());
  for (const auto &[material, formula] : read_part_list(setting))
    for (const Label label : materials.labels_in(material, setting, "material"))
      formulas[label] = formula;
  return formulas;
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
  return text + std::string(width - std::min(width, text.size()) + 2, ' ');
}

/// The function says what a label gets.
std::string table_of(const std::string &noun, const std::string &measure, const Parts &parts,
                     const std::vector<double> &sizes, const std::function<std::string(Label)> &gets)
{
  constexpr std::size_t size_width = 11;
  std::size_t width = noun.size();
  for (const auto &part : parts.members())
    width = std::max(width, std::min<std::size_t>(parts.describe(part.first).size(), 40));

  std::string text = padded(noun, width) + padded(measure, size_width) + "gets\n";
  for (const auto &[id, labels] : parts.members())
  {
    std::map<std::string, double> shares;
    double size = 0;
    for (const Label label : labels)
    {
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
                                       {&settings.neumann, &boundary_parts}})
    for (const auto &entry : read_part_list(*setting))
      if (parts == &materials || to_lower(entry.first) != "all")
        for (const std::string &note : parts->notes_on(entry.first))
          notes.push_back(note);

  std::vector<bool> is_left_out;
  for (const std::string &formula : material_formulas(settings.materials, materials))
    is_left_out.push_back(formula.empty());
  if (const std::vector<std::string> left_out = parts_with(materials, is_left_out);
      !settings.materials.empty() && !left_out.empty())
    notes.push_back("Problem/Materials leaves out the material" + std::string(left_out.size() > 1 ? "s " : " ") +
                    listing(left_out) + ", where the factor is then 1");

  std::vector<bool> is_held;
  for (Label label = 0; label < boundary_parts.n_labels(); ++label)
    is_held.push_back(problem.boundary.dirichlet_entry(label) != not_dirichlet);
  const bool is_default = settings.dirichlet.value == "all: 0" && settings.dirichlet.file.empty();
  if (const std::vector<std::string> held = parts_with(boundary_parts, is_held);
      is_default && !settings.neumann.empty() && !held.empty())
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
  const auto material_gets = [&](const Label label)
  { return factors[label].empty() ? "the factor 1 by default" : "the factor " + shown(factors[label]); };

  const auto values = read_part_list(problem.settings.dirichlet);
  const auto fluxes = read_part_list(problem.settings.neumann);
  const auto face_gets = [&](const Label label) -> std::string
  {
    if (const DirichletEntry entry = problem.boundary.dirichlet_entry(label); entry != not_dirichlet)
      return "Dirichlet u = " + shown(values[entry].second) +
             (to_lower(values[entry].first) == "all" ? " from 'all'" : "");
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
