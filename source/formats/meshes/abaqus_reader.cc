#include "base/ranges.h"
#include "formats/meshes/abaqus_elements.h"
#include "formats/meshes/abaqus_groups.h"
#include "formats/meshes/abaqus_items.h"
#include "formats/meshes/elements.h"
#include "formats/meshes/mesh_format.h"
#include "formats/meshes/second_order.h"

#include <strata/base/text.h>
#include <strata/mesh/readers.h>

namespace strata
{
namespace
{
using abaqus::DataLine;
using abaqus::Group;
using abaqus::Keyword;

bool is_section(const Keyword &keyword)
{
  return keyword.name == "solidsection" || keyword.name == "shellsection" || keyword.name == "membranesection";
}

/// Rejects the keywords that would make more of the mesh, and notes those that say more than the mesh.
void check_other_keywords(const abaqus::Deck &deck, ElementList &list)
{
  const auto is_among = [](const std::string &name, const std::vector<std::string> &names)
  { return boost::count(names, name) > 0; };
  const std::vector<std::string> generators = words("ngen nfill ncopy nmap elgen elcopy");
  const std::vector<std::string> used_or_idle = words(
      "node element nset elset surface tie system part endpart assembly endassembly instance endinstance heading "
      "preprint material step endstep restart output nodeoutput elementoutput nodeprint elprint nodefile elfile");

  std::vector<std::string> unused;
  std::set<std::string> seen;
  const std::vector<std::string> links = words("equation mpc cyclicsymmetrymodel");
  for (const Keyword &keyword : deck.keywords)
  {
    if (is_among(keyword.name, generators))
      keyword.line.reject(
          "*" + keyword.name +
          " is not supported. List all nodes and elements, as CAE does when it writes the file again.");
    if (is_section(keyword) || is_among(keyword.name, used_or_idle) || !seen.insert(keyword.name).second)
      continue;
    const std::string spelling = printable(keyword.line.fields.front().substr(0, 40));
    if (is_among(keyword.name, links))
      list.omissions.push_back({Omitted::links, spelling + " links nodes, which strata does not apply",
                                "Let the cells share those nodes"});
    else if (keyword.name == "nodalthickness")
      list.omissions.push_back(differing_thicknesses(spelling));
    else
      unused.push_back(spelling);
  }
  if (!unused.empty())
    list.notes.push_back(
        "only the mesh and its sets are taken from the Abaqus file. Its data and conditions are not: " +
        listing(unused, 20));
}

class AbaqusReader
{
public:
  explicit AbaqusReader(const abaqus::Deck &deck)
      : deck(deck),
        scopes(abaqus::find_scopes(deck, list.notes)),
        lookup(scopes),
        nodes("node", lookup, most_members()),
        elements("element", lookup, most_members())
  {
  }

  /// Keywords may come in any order, so each kind has a pass of its own.
  ElementList read()
  {
    check_other_keywords(deck, list);
    for (std::size_t scope = 0; scope < scopes.size(); ++scope)
      read_nodes(scope);
    for (const auto &[scope, keyword] : all_named("element"))
      read_elements(scope, *keyword);
    elements.make_sets(all_named("elset"), "elset");
    nodes.make_sets(all_named("nset"), "nset",
                    [&](const Keyword &keyword, const std::size_t scope)
                    { return corners_of(elements.members_of(keyword.line, keyword.option("elset"), scope)); });

    for (const auto &[key, set] : nodes.sets())
      groups.push_back({Group::Kind::node_set, key.first, set.name, {}, set.members});
    for (const auto &[key, set] : elements.sets())
      groups.push_back({Group::Kind::element_set, key.first, set.name, set.members});
    read_materials();
    for (const auto &[scope, keyword] : all_named("surface"))
      read_surface(scope, *keyword);
    check_sections();
    for (const auto &[scope, keyword] : all_named("tie"))
      read_tie(scope, *keyword);

    abaqus::add_groups(groups, deck, scopes, list);
    add_notes();
    return std::move(list);
  }

private:
  std::size_t most_members() const
  {
    std::size_t n_lines = 0;
    for (const abaqus::Scope &scope : scopes)
      for (const Keyword *keyword : scope.keywords)
        n_lines += keyword->data.size();
    return 10 * deck.n_bytes + 100 * n_lines + 10000;
  }

  std::vector<std::pair<std::size_t, const Keyword *>> all_named(const std::string &name) const
  {
    std::vector<std::pair<std::size_t, const Keyword *>> found;
    for (std::size_t scope = 0; scope < scopes.size(); ++scope)
      for (const Keyword *keyword : scopes[scope].keywords)
        if (keyword->name == name)
          found.emplace_back(scope, keyword);
    return found;
  }

  void read_nodes(const std::size_t scope)
  {
    abaqus::Placement system;
    for (const Keyword *keyword : scopes[scope].keywords)
    {
      if (keyword->name == "system")
        system = abaqus::read_system(*keyword);
      if (keyword->name != "node")
        continue;
      abaqus::Items::Set *set =
          keyword->option("nset").empty() ? nullptr : &nodes.set(scope, keyword->option("nset"));
      for (const DataLine &line : keyword->data)
      {
        nodes.add(line, scope, line.integer(0, "a node number"), list.points.size());
        if (set != nullptr)
          set->members.push_back(list.points.size());
        list.points.push_back(scopes[scope].placement(system(abaqus::read_position(*keyword, line))));
      }
    }
  }

  void read_elements(const std::size_t scope, const Keyword &keyword)
  {
    const std::optional<abaqus::ElementKind> kind = abaqus::element_kind(keyword);
    abaqus::Items::Set *set =
        keyword.option("elset").empty() ? nullptr : &elements.set(scope, keyword.option("elset"));
    for (auto line = keyword.data.begin(); line != keyword.data.end();)
    {
      const DataLine &first = *line;
      const long long number = first.integer(0, "an element number");
      elements.add(first, scope, number, kind ? list.elements.size() : no_index);
      if (!kind)
      {
        ++n_skipped[printable(keyword.option("type").substr(0, 40))];
        ++line;
        continue;
      }

      std::vector<MeshIndex> points;
      for (; line != keyword.data.end() && (&*line == &first || points.size() < kind->n_nodes); ++line)
        for (std::size_t k = &*line == &first ? 1 : 0; k < line->fields.size(); ++k)
          if (!line->fields[k].empty())
            points.push_back(nodes.find(*line, line->fields[k], scope));
      if (points.size() != kind->n_nodes)
        first.reject("an element of this type has " + std::to_string(kind->n_nodes) + " nodes.");
      if (set != nullptr)
        set->members.push_back(list.elements.size());
      add_element(*kind, points, number);
    }
  }

  void add_element(const abaqus::ElementKind &kind, std::vector<MeshIndex> points, const std::size_t number)
  {
    // Abaqus has the middle of a line second, and other programs have it third.
    const auto length_to = [&](const std::size_t k)
    { return distance(list.points[points[0]], list.points[points[k]]); };
    if (kind.type.dimension == 1 && kind.n_nodes == 3 && length_to(2) > length_to(1))
      points[1] = points[2];

    Element &element = list.elements.emplace_back(Element{kind.type, {}, {}, number});
    std::copy_n(points.begin(), kind.n_corners, element.corners.begin());
    if (kind.n_corners < kind.type.n_vertices())
      collapse_to_hexahedron(element, kind.n_corners);
    kinds.push_back(kind);
    dimension = std::max(dimension, kind.type.dimension);
    list.is_axisymmetric = list.is_axisymmetric || kind.is_axisymmetric;
    add_further_nodes(list, kind.type.dimension, kind.n_corners, std::move(points), NodeOrder::abaqus, "");
  }

  std::vector<MeshIndex> corners_of(const std::vector<MeshIndex> &some) const
  {
    std::vector<MeshIndex> points;
    for (const MeshIndex index : some)
      points.insert(points.end(), list.elements[index].corners.begin(),
                    list.elements[index].corners.begin() + list.elements[index].type.n_vertices());
    return points;
  }

  void read_materials()
  {
    std::map<std::string, Group> materials;
    for (std::size_t scope = 0; scope < scopes.size(); ++scope)
      for (const Keyword *keyword : scopes[scope].keywords)
        if (const std::string name = keyword->option("material"); is_section(*keyword) && !name.empty())
        {
          Group &group = materials.try_emplace(comparable(name), Group{Group::Kind::material, lookup.rest(), name})
                             .first->second;
          for (const MeshIndex element : elements.members_of(keyword->line, keyword->option("elset"), scope))
            group.elements.push_back(element);
        }

    for (auto &material : materials)
      groups.push_back(std::move(material.second));
  }

  /// A section makes its elements conduct, with the thickness of a sheet or the area of a bar.
  void check_sections()
  {
    std::set<double> thicknesses;
    std::size_t n_thin = 0;
    for (std::size_t scope = 0; scope < scopes.size(); ++scope)
      for (const Keyword *keyword : scopes[scope].keywords)
      {
        if (!is_section(*keyword) || !keyword->has("elset"))
          continue;
        const double thickness = keyword->data.empty() ? 1 : to_number(keyword->data[0].fields[0]).value_or(1);
        for (const MeshIndex element : elements.members_of(keyword->line, keyword->option("elset"), scope))
          if (kinds[element].type.dimension < dimension)
            ++n_thin;
          else if (dimension < 3 && !kinds[element].is_axisymmetric)
            thicknesses.insert(thickness == 0 ? 1 : thickness);
      }
    if (n_thin > 0)
      list.omissions.push_back({Omitted::thin_elements,
                                "sections give a material to " + counted(n_thin, "element") +
                                    " of a lower dimension than the cells, which conduct nothing in strata",
                                "Mesh them as cells"});
    if (thicknesses.size() > 1)
      list.omissions.push_back(differing_thicknesses("its sections, from " + to_text(*thicknesses.begin()) +
                                                     " to " + to_text(*thicknesses.rbegin())));
    else if (thicknesses.size() == 1 && *thicknesses.begin() != 1)
      list.notes.push_back("the sections have the thickness " + to_text(*thicknesses.begin()) +
                           ", but fluxes and flows are for the thickness 1");
  }

  void read_surface(const std::size_t scope, const Keyword &keyword)
  {
    const std::string name = keyword.option("name");
    const std::string type = to_lower(keyword.option("type"));
    const bool is_of_nodes = type.rfind('n', 0) == 0;
    if (keyword.has("combine") || keyword.has("crop") || !(type.empty() || is_of_nodes || type.front() == 'e'))
      return unread_surfaces.push_back(in_quotes(name));

    const auto [known, is_new] = surfaces.try_emplace({scope, comparable(name)}, groups.size());
    if (is_new)
      groups.push_back({Group::Kind::surface, scope, name});
    Group &surface = groups[known->second];
    for (const DataLine &line : keyword.data)
      for (const MeshIndex member : (is_of_nodes ? nodes : elements).members_of(line, line.fields[0], scope))
        if (is_of_nodes)
          surface.points.push_back(member);
        else
          add_sides(line, member, surface);
  }

  void add_sides(const DataLine &line, const MeshIndex index, Group &surface)
  {
    const auto add = [&](const Element &face)
    {
      surface.elements.push_back(list.elements.size());
      list.elements.push_back(face);
    };
    const std::string side = line.fields.size() > 1 ? to_lower(line.fields[1]) : "";
    if (const long long number = side.empty() ? 0 : to_integer(side.substr(1)).value_or(0); number > 0)
    {
      const std::optional<unsigned> which = kinds[index].side(number);
      if (!which)
        line.reject("the element has no side " + in_quotes(line.fields[1]) + ".");
      add(side_of(list.elements[index], *which));
    }
    else if (kinds[index].type.dimension < dimension)
      surface.elements.push_back(index); // A skin is its own surface.
    else if (side.empty() || side == "edge")
      for (unsigned which = 0; which < kinds[index].type.n_faces(); ++which)
      {
        if (const Element face = side_of(list.elements[index], which); is_free(face))
          add(face);
      }
    else if (unread_surfaces.empty() || unread_surfaces.back() != in_quotes(surface.name))
      unread_surfaces.push_back(in_quotes(surface.name)); // The top of a shell is no part of its boundary.
  }

  /// Whether only one cell has it.
  bool is_free(const Element &face)
  {
    if (n_cells_at_face.empty())
      for (std::size_t c = 0; c < kinds.size(); ++c)
        for (unsigned side = 0; kinds[c].type.dimension == dimension && side < kinds[c].type.n_faces(); ++side)
          ++n_cells_at_face[sorted_corners(side_of(list.elements[c], side))];
    return n_cells_at_face[sorted_corners(face)] == 1;
  }

  void read_tie(const std::size_t scope, const Keyword &keyword)
  {
    if (keyword.has("cyclicsymmetry"))
      return list.omissions.push_back(
          {Omitted::links,
           "the tie " + in_quotes(keyword.option("name")) + " is a periodic link, which strata does not apply",
           "Mesh the whole body"});
    for (const DataLine &line : keyword.data)
    {
      const auto points_of = [&](const std::size_t field)
      {
        const std::string name = field < line.fields.size() ? line.fields[field] : "";
        for (const abaqus::ScopedName &meaning : lookup.meanings(name, scope))
          if (const auto known = surfaces.find(meaning); known != surfaces.end())
          {
            Group &surface = groups[known->second];
            surface.is_inner = true;
            std::vector<MeshIndex> points = corners_of(surface.elements);
            boost::push_back(points, surface.points);
            nodes.spend(line, points.size());
            return points;
          }
        line.reject("there is no surface " + in_quotes(name) + " of elements or nodes to tie.");
      };
      std::vector<MeshIndex> secondary = points_of(0);
      list.ties.push_back({keyword.option("name"), points_of(1), std::move(secondary)});
    }
  }

  void add_notes()
  {
    std::vector<std::string> skipped;
    skipped.reserve(n_skipped.size());
    for (const auto &[type, n] : n_skipped)
      skipped.push_back(std::to_string(n) + " " + type);
    if (!skipped.empty())
      list.notes.push_back("point, spring and connector elements are dropped: " + listing(skipped));

    if (any_of(skipped,
               [](const std::string &entry) { return to_lower(entry).find(" dgap") != std::string::npos; }))
      list.omissions.push_back({Omitted::links, "DGAP elements conduct between nodes, which strata does not apply",
                                "Mesh the gap as cells"});
    if (!unread_surfaces.empty())
      list.notes.push_back("surfaces that are combined, analytical or the faces of shells are dropped: " +
                           listing(unread_surfaces));
    if (const std::size_t n = nodes.n_missing() + elements.n_missing(); n > 0)
      list.notes.push_back("the sets list " + counted(n, "number") + " for which there is no node or element");
  }

  ElementList list;
  const abaqus::Deck &deck;
  std::vector<abaqus::Scope> scopes;
  abaqus::NameLookup lookup;
  abaqus::Items nodes, elements;
  /// Of the elements that the file lists. The sides that surfaces add come after those.
  std::vector<abaqus::ElementKind> kinds;
  unsigned dimension = 0;
  std::vector<Group> groups;
  /// Positions among the groups.
  std::map<abaqus::ScopedName, std::size_t> surfaces;
  std::map<Corners, unsigned> n_cells_at_face;
  std::map<std::string, std::size_t> n_skipped;
  std::vector<std::string> unread_surfaces;
};
} // namespace

ElementList read_abaqus(const std::string &text, const std::filesystem::path &path)
{
  const abaqus::Deck deck = abaqus::read_deck(text, path);
  return AbaqusReader(deck).read();
}

MeshFormats abaqus_mesh_formats()
{
  return {{"Abaqus",
           {".inp"},
           [](const MeshFile &file) { return file.first_word.rfind('*', 0) == 0; },
           [](const MeshFile &file) { return read_abaqus(file.text, file.path); },
           true}};
}
} // namespace strata
