#include "formats/meshes/mesh_format.h"
#include "formats/text/word_reader.h"

#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <algorithm>
#include <unordered_map>

namespace strata
{
namespace
{
/// The type, and the number of corners that are listed.
std::pair<CellType, unsigned> read_cell_type(WordReader &reader)
{
  constexpr CellShape cube = CellShape::cube;
  constexpr CellShape simplex = CellShape::simplex;
  static const std::map<std::string, std::pair<CellType, unsigned>> types{
      {"pt", {{0, cube}, 1}},     {"line", {{1, cube}, 2}}, {"tri", {{2, simplex}, 3}}, {"quad", {{2, cube}, 4}},
      {"tet", {{3, simplex}, 4}}, {"pyr", {{3, cube}, 5}},  {"prism", {{3, cube}, 6}},  {"hex", {{3, cube}, 8}}};
  const std::string name = to_lower(reader.word("a cell type"));
  if (types.count(name) == 0)
    reader.reject(in_quotes(name) +
                  " is no UCD cell type. Those are pt, line, tri, quad, tet, pyr, prism and hex.");
  return types.at(name);
}
} // namespace

ElementList read_ucd(const std::string &text)
{
  WordReader reader(text, '#');
  const std::size_t n_points = reader.count("the number of nodes");
  const std::size_t n_elements = reader.count("the number of cells");
  bool has_fields = false;
  for (const char *field_kind :
       {"the size of the node data", "the size of the cell data", "the size of the model data"})
    has_fields = reader.integer(field_kind) > 0 || has_fields;

  ElementList list;
  if (has_fields)
    list.notes.emplace_back("the data fields of the mesh file are not used");
  std::unordered_map<long long, MeshIndex> index_of_node;
  while (list.points.size() < n_points)
  {
    const long long node = reader.integer("a node number");
    if (!index_of_node.try_emplace(node, list.points.size()).second)
      reader.reject("node " + std::to_string(node) + " is listed twice.");
    for (double &coordinate : list.points.emplace_back())
      coordinate = reader.number("a coordinate");
  }

  while (list.elements.size() < n_elements)
  {
    Element &element = list.elements.emplace_back();
    element.number = reader.integer("a cell number");
    element.ids = {static_cast<int>(reader.integer("a material number"))};
    const auto [type, n_corners] = read_cell_type(reader);
    element.type = type;
    for (unsigned v = 0; v < n_corners; ++v)
    {
      const long long node = reader.integer("a node number");
      if (index_of_node.count(node) == 0)
        reader.reject("there is no node " + std::to_string(node) + ".");
      element.corners[v] = index_of_node[node];
    }
    // A pyramid has its tip first here.
    if (n_corners == 5)
      std::rotate(element.corners.begin(), element.corners.begin() + 1, element.corners.begin() + 5);
    if (n_corners < type.n_vertices())
      collapse_to_hexahedron(element, n_corners);
  }
  return list;
}

MeshFormats ucd_mesh_formats()
{
  return {{"UCD",
           {".inp", ".ucd"},
           [](const MeshFile &file) { return to_integer(file.first_word).has_value(); },
           [](const MeshFile &file) { return read_ucd(file.text); },
           true}};
}
} // namespace strata
