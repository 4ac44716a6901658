// Gmsh reads the nodes and the elements, whose many kinds it knows. But it passes over the kinds that it does not
// know in silence, and over groups of nodes and older forms of groups. So the groups are read here, and the
// elements counted.

#include "formats/meshes/elements.h"
#include "formats/meshes/gmsh_reader.h"
#include "formats/meshes/mesh_format.h"
#include "formats/meshes/second_order.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <algorithm>

namespace strata
{
namespace
{
class UnvReader
{
public:
  explicit UnvReader(const std::string &text) : reader(text, '\0') {}

  ElementList read()
  {
    while (!reader.at_end())
      read_dataset();
    if (listed.empty())
      throw InputError("it has no elements, which are dataset 2412 of a universal file.");

    ReadByGmsh read =
        read_through_gmsh("    -1\n  2411\n" + nodes + "    -1\n    -1\n  2412\n" + elements + "    -1\n", ".unv",
                          GroupSource::physical_groups);
    std::map<std::size_t, Element *> by_number;
    for (Element &element : read.list.elements)
      by_number[element.number] = &element;
    for (const auto &[number, kind] : listed)
    {
      if (by_number.count(number) == 0)
        throw InputError("element " + std::to_string(number) + " has the UNV type " + std::to_string(kind.type) +
                         ", which Gmsh does not read.");
      by_number[number]->ids.assign(groups.empty() ? 1 : 0, kind.material);
      add_curves(kind, *by_number[number], read);
      read.list.is_axisymmetric = read.list.is_axisymmetric || (kind.type >= 81 && kind.type <= 85);
    }
    check_thicknesses(by_number, read.list);
    for (const Group &group : groups)
      add_group(group, by_number, read);
    if (!passed_over.empty())
      notes.push_back("these datasets of the mesh file are not used: " +
                      listing({passed_over.begin(), passed_over.end()}));
    read.list.notes = notes;
    return std::move(read.list);
  }

private:
  struct Group
  {
    int id;
    std::string name;
    std::vector<std::size_t> nodes = {}, elements = {};
  };

  struct Kind
  {
    int type, property, material;
    /// All its nodes, if it has more than its type allows.
    std::vector<int> nodes = {};
  };

  /// UNV has no types for cells of 9, 18 or 27 nodes, or of higher orders. Gmsh writes them with the linear type
  /// and in its own order, and then reads only their corners.
  void add_curves(const Kind &kind, const Element &element, ReadByGmsh &read) const
  {
    std::vector<MeshIndex> points;
    for (const int node : kind.nodes)
    {
      const auto [point, is_new] = read.point_of_node.try_emplace(node, read.list.points.size());
      if (is_new)
        read.list.points.push_back(positions.at(node));
      points.push_back(point->second);
    }
    if (!points.empty())
      add_further_nodes(read.list, element.type.dimension, corners_of_linear(kind.type), points, NodeOrder::gmsh,
                        std::to_string(kind.type) + " with " + counted(points.size(), "node"));
  }

  /// 0 for any other type.
  static std::size_t corners_of_linear(const int type)
  {
    return type == 91 ? 3 : type == 94 || type == 111 ? 4 : type == 112 ? 6 : type == 115 ? 8 : 0;
  }

  /// The tables of physical properties have them.
  void check_thicknesses(const std::map<std::size_t, Element *> &by_number, ElementList &list) const
  {
    const unsigned highest = highest_dimension(list.elements);
    std::set<int> properties;
    for (const auto &[number, kind] : listed)
      if (by_number.at(number)->type.dimension == highest)
        properties.insert(kind.property);
    for (const char *dataset : {"731", "772", "789", "2437", "2448", "2470"})
      if (passed_over.count(dataset) > 0 && properties.size() > 1 && highest < 3 && !list.is_axisymmetric)
        return list.omissions.push_back(
            differing_thicknesses(std::string("the physical properties in dataset ") + dataset));
  }

  int number(const std::string_view expected)
  {
    const long long value = reader.integer(expected);
    if (value < 0 || value > std::numeric_limits<int>::max())
      reader.reject("expected " + std::string(expected) + ", but found " + std::to_string(value) + ".");
    return static_cast<int>(value);
  }

  /// As a record for Gmsh, which has eight to a line.
  static std::string record(const std::vector<int> &numbers)
  {
    std::string text;
    for (std::size_t k = 0; k < numbers.size(); ++k)
    {
      const std::string digits = std::to_string(numbers[k]);
      text += std::string(10 - std::min<std::size_t>(digits.size(), 9), ' ') + digits +
              (k % 8 == 7 || k + 1 == numbers.size() ? "\n" : "");
    }
    return text;
  }

  std::vector<int> numbers(const std::size_t n, const std::string_view expected)
  {
    std::vector<int> values;
    while (values.size() < n)
      values.push_back(number(expected));
    return values;
  }

  void read_dataset()
  {
    if (reader.word("a dataset") != "-1")
      reader.reject("expected the -1 with which a dataset starts.");
    const int dataset = number("the number of a dataset");
    const std::set<int> long_groups{2435, 2452, 2467, 2477};
    const std::set<int> short_groups{2417, 2429, 2430, 2432};
    while (reader.peek() != "-1")
      if (reader.at_end())
        reader.reject("the file ends inside dataset " + std::to_string(dataset) + ".");
      else if (dataset == 2411 || dataset == 781)
        read_node();
      else if (dataset == 2412)
        read_element();
      else if (long_groups.count(dataset) > 0 || short_groups.count(dataset) > 0)
        read_group(long_groups.count(dataset) > 0 ? 4 : 2);
      else
      {
        // A header, the units, and the coordinate systems, which the nodes of a part do not depend on.
        if (dataset != 151 && dataset != 164 && dataset != 2420)
          passed_over.insert(std::to_string(dataset));
        while (!reader.at_end() && trim(WordReader(reader).rest_of_line()) != "-1")
          reader.rest_of_line();
      }
    reader.word("the end of the dataset");
  }

  void read_node()
  {
    const std::vector<int> heading = numbers(4, "a number of a node");
    if (positions.count(heading[0]) > 0)
      reader.reject("node " + std::to_string(heading[0]) + " is listed twice.");
    nodes += record(heading);
    for (double &coordinate : positions[heading[0]])
      nodes += " " + to_text(coordinate = reader.number("a coordinate"), 17);
    nodes += "\n";
  }

  void read_element()
  {
    const std::vector<int> heading = numbers(6, "a number of an element");
    const int type = heading[1];
    if (const bool is_beam = type < 40; is_beam)
      numbers(3, "a number of a beam");
    const std::vector<int> own_nodes = numbers(heading[5], "a node number");
    for (const int node : own_nodes)
      if (positions.count(node) == 0)
        reader.reject("there is no node " + std::to_string(node) + ".");
    if (const bool is_spring_or_mass = type > 120 && type < 171; is_spring_or_mass)
    {
      if (notes.empty())
        notes.emplace_back("the mesh file's springs, masses and rigid elements are not used");
      return;
    }
    const bool has_more_nodes = corners_of_linear(type) > 0 && own_nodes.size() > corners_of_linear(type);
    if (!listed
             .try_emplace(heading[0],
                          Kind{type, heading[2], heading[3], has_more_nodes ? own_nodes : std::vector<int>()})
             .second)
      reader.reject("element " + std::to_string(heading[0]) + " is listed twice.");
    elements +=
        record({heading[0], type, 1, 0, 7, heading[5]}) + (type < 40 ? record({0, 0, 0}) : "") + record(own_nodes);
  }

  void read_group(const std::size_t numbers_per_member)
  {
    const std::vector<int> heading = numbers(8, "a number of a group");
    reader.peek();
    Group &group = groups.emplace_back(Group{heading[0], trim(reader.rest_of_line())});
    for (int k = 0; k < heading[7]; ++k)
      if (const std::vector<int> member = numbers(numbers_per_member, "a member of a group"); member[0] == 7)
        group.nodes.push_back(member[1]);
      else if (member[0] == 8)
        group.elements.push_back(member[1]);
  }

  void add_group(const Group &group, const std::map<std::size_t, Element *> &by_number, ReadByGmsh &read)
  {
    // What is in no group has the id 0, which some programs give their first group.
    const int id = group.id > 0 ? group.id : 1000000;
    for (const std::size_t number : group.elements)
      if (const auto element = by_number.find(number); element != by_number.end())
      {
        element->second->ids.push_back(id);
        read.list.names.try_emplace({element->second->type.dimension, id}, group.name);
      }
    // Programs also list the nodes of a group's elements.
    if (!group.elements.empty() || group.nodes.empty())
      return;
    if (dimension == 0)
      dimension = highest_dimension(read.list.elements);
    read.list.names.try_emplace({dimension - 1, id}, group.name);
    for (const std::size_t node : group.nodes)
      if (const auto point = read.point_of_node.find(node); point != read.point_of_node.end())
        read.list.node_sets[id].push_back(point->second);
  }

  WordReader reader;
  /// The two datasets as Gmsh gets them.
  std::string nodes, elements;
  std::map<int, Point> positions;
  std::map<std::size_t, Kind> listed;
  std::vector<Group> groups;
  std::set<std::string> passed_over;
  std::vector<std::string> notes;
  unsigned dimension = 0;
};
} // namespace

ElementList read_unv(const std::string &text)
{
  return UnvReader(text).read();
}

MeshFormats unv_mesh_formats()
{
  return {{"I-deas",
           {".unv"},
           [](const MeshFile &file) { return file.first_word == "-1"; },
           [](const MeshFile &file) { return read_unv(file.text); }}};
}
} // namespace strata
