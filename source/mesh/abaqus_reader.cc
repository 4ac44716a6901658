#include "abaqus_deck.h"

#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <algorithm>
#include <set>
#include <unordered_map>

namespace strata
{
namespace
{
using abaqus::DataLine;
using abaqus::Keyword;

/// Nodes or elements: their numbers in the file, and their sets.
struct Items
{
  std::string noun;
  std::unordered_map<long long, MeshIndex> index_of = {};
  /// By the number of a set's name.
  std::map<int, std::vector<MeshIndex>> sets = {};

  void add(const DataLine &line, const long long number)
  {
    if (!index_of.try_emplace(number, index_of.size()).second)
      line.reject(noun + " " + std::to_string(number) + " is listed twice. strata reads files with one part.");
  }

  MeshIndex find(const DataLine &line, const long long number) const
  {
    const auto found = index_of.find(number);
    if (found == index_of.end())
      line.reject("there is no " + noun + " " + std::to_string(number) + ".");
    return found->second;
  }
};

class AbaqusReader
{
public:
  /// Ranges and sets of sets can be far larger than their text.
  explicit AbaqusReader(const std::size_t text_size) : members_left(10 * text_size + 10000) {}

  ElementList read(const std::vector<Keyword> &keywords)
  {
    // The mesh comes first, since an assembly may name its sets before it has listed their members.
    bool is_in_assembly = false;
    for (const Keyword &keyword : keywords)
    {
      check_is_whole(keyword);
      is_in_assembly = keyword.name == "end instance" || (is_in_assembly && keyword.name != "end assembly");
      if (keyword.name == "node" && !is_in_assembly)
        read_nodes(keyword);
    }
    for (const Keyword &keyword : keywords)
      if (keyword.name == "element")
        read_elements(keyword);
    for (const Keyword &keyword : keywords)
      if (keyword.name == "nset" || keyword.name == "elset")
        read_set(keyword, keyword.name == "nset" ? nodes : elements);
      else if (keyword.name == "surface")
        read_surface(keyword);
      else if (keyword.name == "solid section" && !keyword.option("material").empty())
        add_members(keyword.line, keyword.option("elset"), elements,
                    elements.sets[name_number(keyword.option("material"))]);

    for (const auto &[name, members] : elements.sets)
      for (const MeshIndex element : members)
        list.elements[element].ids.push_back(name);
    add_faces_of_node_sets();
    number_the_sets();
    return std::move(list);
  }

private:
  void check_is_whole(const Keyword &keyword)
  {
    if (keyword.name == "include" || !keyword.option("input").empty())
      keyword.line.reject("it refers to another file. Write the mesh as one file.");
    if (keyword.name == "instance" && (++n_instances > 1 || !keyword.data.empty()))
      keyword.line.reject(
          "strata reads one instance, in its own place. Write the file without parts and assemblies.");
    for (const char *generator : {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"})
      if (keyword.name == generator)
        keyword.line.reject("*" + keyword.name + " is not supported. List all nodes and elements.");
  }

  /// A name that is qualified by its instance is the same name.
  int name_number(const std::string &qualified)
  {
    const std::string name = n_instances > 0 ? qualified.substr(qualified.rfind('.') + 1) : qualified;
    const auto [known, is_new] = numbers.try_emplace(comparable(name), names.size());
    if (is_new)
      names.push_back(name);
    return known->second;
  }

  void read_nodes(const Keyword &keyword)
  {
    for (const DataLine &line : keyword.data)
    {
      nodes.add(line, line.integer(0, "a node number"));
      Point &point = list.points.emplace_back();
      for (std::size_t d = 0; d < 3 && d + 1 < line.fields.size(); ++d)
        if (const std::optional<double> coordinate = to_number(line.fields[d + 1]))
          point[d] = *coordinate;
        else
          line.reject("expected a coordinate, but found " + in_quotes(line.fields[d + 1]) + ".");
      if (!keyword.option("nset").empty())
        nodes.sets[name_number(keyword.option("nset"))].push_back(list.points.size() - 1);
    }
  }

  void read_elements(const Keyword &keyword)
  {
    const auto [type, n_nodes] = abaqus::element_kind(keyword);
    list.has_higher_order = list.has_higher_order || n_nodes > type.n_vertices();
    for (auto line = keyword.data.begin(); line != keyword.data.end();)
    {
      const DataLine &first = *line;
      elements.add(first, first.integer(0, "an element number"));
      std::vector<MeshIndex> points;
      for (; line != keyword.data.end() && (&*line == &first || points.size() < n_nodes); ++line)
        for (std::size_t k = &*line == &first ? 1 : 0; k < line->fields.size(); ++k)
          points.push_back(nodes.find(*line, line->integer(k, "a node number")));
      if (points.size() != n_nodes)
        first.reject("an element of this type has " + std::to_string(n_nodes) + " nodes.");

      // Abaqus has the middle of a line second, and other programs have it third.
      const auto length_to = [&](const std::size_t k)
      { return distance(list.points[points[0]], list.points[points[k]]); };
      if (type.dimension == 1 && n_nodes == 3 && length_to(2) > length_to(1))
        points[1] = points[2];
      Element element{type, {}, {}, static_cast<std::size_t>(first.integer(0, "an element number"))};
      std::copy_n(points.begin(), type.n_vertices(), element.corners.begin());
      list.elements.push_back(element);
      if (!keyword.option("elset").empty())
        elements.sets[name_number(keyword.option("elset"))].push_back(list.elements.size() - 1);
    }
  }

  void spend(const DataLine &line, const std::size_t n_members)
  {
    if (n_members > members_left)
      line.reject("the sets have far more members than a mesh of this size can use.");
    members_left -= n_members;
  }

  /// The word is a number, or the name of a set. Numbers that the mesh lacks, such as reference points, are
  /// skipped.
  void add_members(const DataLine &line, const std::string &word, Items &items, std::vector<MeshIndex> &members)
  {
    if (const std::optional<long long> number =
            to_integer(n_instances > 0 ? word.substr(word.rfind('.') + 1) : word))
    {
      if (const auto item = items.index_of.find(*number); item != items.index_of.end())
        members.push_back(item->second);
      return;
    }
    const auto set = items.sets.find(name_number(word));
    if (set == items.sets.end())
      line.reject("there is no " + items.noun + " set " + in_quotes(word) + " before this line.");
    spend(line, set->second.size());
    const std::vector<MeshIndex> copy = set->second;
    members.insert(members.end(), copy.begin(), copy.end());
  }

  void read_set(const Keyword &keyword, Items &items)
  {
    if (keyword.name == "nset" && n_instances > 0 && keyword.options.count("internal") > 0 &&
        keyword.option("instance").empty())
      return; // A reference point of the assembly, whose number may be that of a node too.
    std::vector<MeshIndex> &members = items.sets[name_number(keyword.option(keyword.name))];
    for (const DataLine &line : keyword.data)
    {
      if (keyword.options.count("generate") == 0)
      {
        for (const std::string &word : line.fields)
          add_members(line, word, items, members);
        continue;
      }
      const long long first = line.integer(0, "the first number");
      const long long last = line.integer(1, "the last number");
      const long long step = line.fields.size() > 2 ? line.integer(2, "a step") : 1;
      if (last < first || step < 1)
        line.reject("the range must rise.");
      spend(line, static_cast<std::size_t>((last - first) / step) + 1);
      for (long long k = 0; k <= (last - first) / step; ++k)
        add_members(line, std::to_string(first + k * step), items, members);
    }
  }

  void read_surface(const Keyword &keyword)
  {
    const int name = name_number(keyword.option("name"));
    for (const DataLine &line : keyword.data)
    {
      if (to_lower(keyword.option("type")) == "node")
      {
        add_members(line, line.fields[0], nodes, nodes.sets[name]);
        continue;
      }
      // Sides without a number, such as the top of a shell, are no part of a boundary.
      const long long side = line.fields.size() > 1 ? to_integer(line.fields[1].substr(1)).value_or(0) : 0;
      std::vector<MeshIndex> members;
      if (side > 0)
        add_members(line, line.fields[0], elements, members);
      for (const MeshIndex cell : members)
        if (!add_face(cell, side - 1, {name}))
          line.reject("the element has no side " + in_quotes(line.fields[1]) + ".");
    }
  }

  bool add_face(const std::size_t cell, const std::size_t side, std::vector<int> ids)
  {
    const Element &element = list.elements[cell];
    const std::vector<unsigned> corners = abaqus::side_corners(element.type, side);
    Element face{element.type.face_type(), {}, std::move(ids), element.number};
    for (std::size_t v = 0; v < corners.size(); ++v)
      face.corners[v] = element.corners[corners[v]];
    list.elements.push_back(face);
    return !corners.empty();
  }

  /// A face is in a node set if all its corners are.
  void add_faces_of_node_sets()
  {
    std::vector<std::vector<int>> sets_of_node(list.points.size());
    for (const auto &[name, members] : nodes.sets)
      for (const MeshIndex node : members)
        if (sets_of_node[node].empty() || sets_of_node[node].back() != name)
          sets_of_node[node].push_back(name);

    unsigned dimension = 0;
    for (const Element &element : list.elements)
      dimension = std::max(dimension, element.type.dimension);
    for (std::size_t cell = 0, n_cells = elements.index_of.size(); !nodes.sets.empty() && cell < n_cells; ++cell)
      for (unsigned side = 0;
           list.elements[cell].type.dimension == dimension && side < list.elements[cell].type.n_faces(); ++side)
      {
        const std::vector<unsigned> corners = abaqus::side_corners(list.elements[cell].type, side);
        std::vector<int> common = sets_of_node[list.elements[cell].corners[corners[0]]];
        for (const unsigned corner : corners)
        {
          const std::vector<int> &sets = sets_of_node[list.elements[cell].corners[corner]];
          common.erase(std::remove_if(common.begin(), common.end(),
                                      [&](const int name)
                                      { return !std::binary_search(sets.begin(), sets.end(), name); }),
                       common.end());
        }
        if (!common.empty())
          add_face(cell, side, std::move(common));
      }
  }

  /// Cubit's EB7, SS7 and NS7 have the id 7, as they have in deal.II. Other names count up from 1001.
  void number_the_sets()
  {
    std::vector<int> ids;
    for (const std::string &name : names)
    {
      const std::string prefix = to_lower(name.substr(0, 2));
      const long long own =
          prefix == "eb" || prefix == "ss" || prefix == "ns" ? to_integer(name.substr(2)).value_or(0) : 0;
      ids.push_back(own > 0 && own <= 1000 ? static_cast<int>(own) : 1001 + static_cast<int>(ids.size()));
    }
    for (Element &element : list.elements)
      for (int &id : element.ids)
      {
        list.names.try_emplace({element.type.dimension, ids[id]}, names[id]);
        id = ids[id];
      }
  }

  ElementList list;
  Items nodes{"node"}, elements{"element"};
  std::vector<std::string> names;
  std::map<std::string, int> numbers;
  unsigned n_instances = 0;
  std::size_t members_left;
};
} // namespace

ElementList read_abaqus(const std::string &text)
{
  return AbaqusReader(text.size()).read(abaqus::read_keywords(text));
}
} // namespace strata
