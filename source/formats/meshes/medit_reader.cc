// Gmsh 4.8 has a reader for this format, but it drops prisms without a word, takes the reference of a vertex in 2D
// for its z, and fails on "Dimension 2" in one line.

#include "formats/meshes/mesh_format.h"
#include "formats/meshes/second_order.h"
#include "formats/text/word_reader.h"

#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <algorithm>
#include <cctype>

namespace strata
{
namespace
{
struct MeditSection
{
  CellType type;
  unsigned n_corners, n_nodes;
};

const std::map<std::string, MeditSection> &medit_sections()
{
  constexpr CellShape cube = CellShape::cube;
  constexpr CellShape simplex = CellShape::simplex;
  static const std::map<std::string, MeditSection> sections{
      {"edges", {{1, cube}, 2, 2}},          {"edgesp2", {{1, cube}, 2, 3}},
      {"triangles", {{2, simplex}, 3, 3}},   {"trianglesp2", {{2, simplex}, 3, 6}},
      {"quadrilaterals", {{2, cube}, 4, 4}}, {"quadrilateralsq2", {{2, cube}, 4, 9}},
      {"tetrahedra", {{3, simplex}, 4, 4}},  {"tetrahedrap2", {{3, simplex}, 4, 10}},
      {"pyramids", {{3, cube}, 5, 5}},       {"prisms", {{3, cube}, 6, 6}},
      {"pentahedra", {{3, cube}, 6, 6}},     {"hexahedra", {{3, cube}, 8, 8}},
      {"hexaedra", {{3, cube}, 8, 8}},       {"hexahedraq2", {{3, cube}, 8, 27}}};
  return sections;
}

void read_medit_elements(WordReader &reader, const MeditSection &section, ElementList &list)
{
  for (std::size_t n = reader.count("the number of elements"), number = 1; number <= n; ++number)
  {
    Element &element = list.elements.emplace_back(Element{section.type, {}, {}, number});
    std::vector<MeshIndex> nodes(section.n_nodes);
    for (unsigned v = 0; v < section.n_nodes; ++v)
    {
      const long long vertex = reader.integer("a vertex number");
      if (vertex < 1 || vertex > static_cast<long long>(list.points.size()))
        reader.reject("there is no vertex " + std::to_string(vertex) + ".");
      nodes[v] = vertex - 1;
    }
    std::copy_n(nodes.begin(), section.n_corners, element.corners.begin());
    element.ids = {static_cast<int>(reader.integer("a reference"))};
    if (section.n_corners < section.type.n_vertices())
      collapse_to_hexahedron(element, section.n_corners);
    // Programs disagree on the nodes of a hexahedron.
    add_further_nodes(list, section.type.dimension, section.n_corners, std::move(nodes),
                      section.n_corners == 8 ? NodeOrder::unknown : NodeOrder::vtk, "HexahedraQ2");
  }
}
} // namespace

ElementList read_medit(const std::string &text)
{
  WordReader reader(text, '#');
  ElementList list;
  long long dimension = 3;
  std::set<std::string> passed_over;
  while (!reader.at_end())
  {
    const std::string_view word = reader.word("a keyword");
    const std::string keyword = to_lower(word);
    if (keyword == "end")
      break;
    if (keyword == "meshversionformatted")
      reader.integer("the version");
    else if (keyword == "dimension")
    {
      dimension = reader.integer("the dimension");
      if (dimension < 1 || dimension > 3)
        reader.reject("the dimension must be 1, 2 or 3.");
    }
    else if (keyword == "vertices")
      for (std::size_t n = reader.count("the number of vertices"); n > 0; --n)
      {
        Point &point = list.points.emplace_back();
        for (long long d = 0; d < dimension; ++d)
          point[d] = reader.number("a coordinate");
        reader.number("a reference");
      }
    else if (const auto section = medit_sections().find(keyword); section != medit_sections().end())
      read_medit_elements(reader, section->second, list);
    else if (std::isalpha(static_cast<unsigned char>(keyword.front())) == 0)
      reader.reject("expected a keyword, but found " + in_quotes(word) +
                    ". The section before has more entries than it says.");
    else
    {
      for (const auto &known : medit_sections())
        if (keyword.rfind(known.first, 0) == 0 && keyword.size() == known.first.size() + 2)
          reader.reject("elements of the kind " + in_quotes(word) +
                        " are not supported. Those of order 1 and 2 are.");
      passed_over.insert(in_quotes(word));
      while (to_number(reader.peek()) || reader.peek().substr(0, 1) == "\"")
        reader.rest_of_line();
    }
  }
  if (!passed_over.empty())
    list.notes.push_back("these sections of the mesh file are not used: " +
                         listing({passed_over.begin(), passed_over.end()}));
  return list;
}

MeshFormats medit_mesh_formats()
{
  return {{"MEDIT",
           {".mesh"},
           [](const MeshFile &file) { return file.first_word == "MeshVersionFormatted"; },
           [](const MeshFile &file) { return read_medit(file.text); }}};
}
} // namespace strata
