#include <strata/mesh/readers.h>

#include <strata/base/text.h>
#include <strata/base/word_reader.h>

#include <unordered_map>

namespace strata
{
namespace
{
CellType read_cell_type(WordReader &reader)
{
  static const std::map<std::string, CellType> types{
      {"pt", {0, CellShape::cube}},   {"line", {1, CellShape::cube}},   {"tri", {2, CellShape::simplex}},
      {"quad", {2, CellShape::cube}}, {"tet", {3, CellShape::simplex}}, {"hex", {3, CellShape::cube}}};
  const std::string name = to_lower(reader.word("a cell type"));
  if (name == "prism" || name == "pyr")
    reject_cells(name == "prism" ? "prisms" : "pyramids");
  if (types.count(name) == 0)
    reader.reject(in_quotes(name) + " is no UCD cell type. Those are pt, line, tri, quad, tet and hex.");
  return types.at(name);
}
} // namespace

ElementList read_ucd(const std::string &text)
{
  WordReader reader(text, '#');
  const std::size_t n_points = reader.count("the number of nodes");
  const std::size_t n_elements = reader.count("the number of cells");
  for (const char *field_kind :
       {"the size of the node data", "the size of the cell data", "the size of the model data"})
    reader.integer(field_kind);

  ElementList list;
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
    element.type = read_cell_type(reader);
    for (unsigned v = 0; v < element.type.n_vertices(); ++v)
    {
      const long long node = reader.integer("a node number");
      if (index_of_node.count(node) == 0)
        reader.reject("there is no node " + std::to_string(node) + ".");
      element.corners[v] = index_of_node[node];
    }
  }
  return list;
}
} // namespace strata
