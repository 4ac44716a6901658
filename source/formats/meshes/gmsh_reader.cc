#include "formats/meshes/gmsh_reader.h"
#include "formats/meshes/mesh_format.h"
#include "formats/meshes/second_order.h"
#include "formats/text/child_process.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <nlohmann/json.hpp>

#include <set>

namespace strata
{
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ElementBlock, dimension, type_name, n_nodes, ids, numbers, nodes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(GmshModel, error, node_numbers, coordinates, blocks, names)

namespace
{
using Json = nlohmann::json;

/// Takes out what Gmsh stumbles over in a text file: indents, tabs, blank lines, and Fortran's 1.0D+03. Gmsh would
/// also allocate whatever a section claims to have.
std::string tidied(const std::string &content)
{
  std::string text;
  std::string section;
  unsigned number = 0;
  for (const std::string_view raw : lines(content))
  {
    ++number;
    std::string line = trim(raw);
    if (line.empty())
      continue;
    const bool has_counts = section == "$Nodes" || section == "$Elements" || section == "$Entities" ||
                            section == "$PhysicalNames" || section == "$NOD" || section == "$ELM";
    const std::vector<std::string> counts = has_counts ? words(line) : std::vector<std::string>();
    for (std::size_t k = 0; k < std::min<std::size_t>(counts.size(), section == "$Entities" ? 4 : 2); ++k)
      if (to_number(counts[k]).value_or(0) > static_cast<double>(content.size()))
        throw InputError("line " + std::to_string(number) + ": " + section + " claims " + in_quotes(counts[k]) +
                         " entries, which the file cannot hold.");
    section = line.front() == '$' ? line : "";
    std::replace(line.begin(), line.end(), '\t', ' ');
    if (line.find_first_not_of("0123456789+-.eEdD ") == std::string::npos)
      std::replace_if(
          line.begin(), line.end(), [](const char letter) { return letter == 'd' || letter == 'D'; }, 'e');
    text.append(line).append("\n");
  }
  return text;
}

/// Cuts the names of the groups out of a file, since Gmsh compares each with all before it. A section that is not
/// in the usual form stays for Gmsh to judge.
std::map<std::pair<unsigned, int>, std::string> take_names(std::string &content)
{
  const std::string closing = "$EndPhysicalNames\n";
  const std::size_t start = content.find("$PhysicalNames\n");
  const std::size_t end = content.find(closing, start);
  if (end == std::string::npos)
    return {};
  std::map<std::pair<unsigned, int>, std::string> names;
  const std::vector<std::string_view> section = lines(std::string_view(content).substr(start, end - start));
  for (std::size_t i = 2; i < section.size(); ++i)
  {
    const std::size_t first = section[i].find('"');
    const std::size_t last = section[i].rfind('"');
    const std::vector<std::string> group = words(section[i].substr(0, first));
    if (first == last || group.size() != 2 || !to_integer(group[0]) || !to_integer(group[1]))
      return {};
    const long long id = to_integer(group[1]).value_or(0) % std::numeric_limits<int>::max();
    if (last > first + 1)
      names[{to_integer(group[0]).value_or(0), std::abs(id)}] = section[i].substr(first + 1, last - first - 1);
  }
  content.erase(start, end + closing.size() - start);
  return names;
}

void name_used_groups(ElementList &list, std::map<std::pair<unsigned, int>, std::string> names)
{
  for (const Element &element : list.elements)
    for (const int id : element.ids)
      list.names.insert(names.extract({element.type.dimension, id}));
}

/// The type, and the number of corners that are listed.
std::pair<CellType, unsigned> cell_type(const ElementBlock &block)
{
  const std::string kind = to_lower(block.type_name.substr(0, block.type_name.find(' ')));
  const bool is_simplex = kind == "triangle" || kind == "tetrahedron";
  const CellType type{block.dimension, is_simplex ? CellShape::simplex : CellShape::cube};
  if (is_simplex || block.dimension <= 1 || kind == "quadrilateral" || kind == "hexahedron")
    return {type, type.n_vertices()};
  if (kind == "prism" || kind == "pyramid")
    return {type, kind == "prism" ? 6 : 5};
  reject_cells("cells of the type " + in_quotes(block.type_name));
}

ReadByGmsh to_element_list(const GmshModel &model)
{
  ElementList list;
  list.names = model.names;
  std::unordered_map<std::size_t, MeshIndex> index_of_node;
  for (std::size_t i = 0; i < model.node_numbers.size(); ++i)
  {
    index_of_node[model.node_numbers[i]] = i;
    list.points.push_back({model.coordinates[3 * i], model.coordinates[3 * i + 1], model.coordinates[3 * i + 2]});
  }
  for (const ElementBlock &block : model.blocks)
  {
    const auto [type, n_corners] = cell_type(block);
    if (type.dimension > 3 || block.n_nodes < n_corners ||
        block.nodes.size() < block.n_nodes * block.numbers.size())
      throw InputError("it has elements of the type " + in_quotes(block.type_name) +
                       " in an entity of another dimension.");
    std::vector<MeshIndex> nodes(block.n_nodes);
    const std::string kind = in_quotes(block.type_name);
    for (std::size_t e = 0; e < block.numbers.size(); ++e)
    {
      Element element{type, {}, block.ids, block.numbers[e]};
      for (unsigned v = 0; v < block.n_nodes; ++v)
      {
        const auto index = index_of_node.find(block.nodes.at(e * block.n_nodes + v));
        if (index == index_of_node.end())
          throw InputError("element " + std::to_string(element.number) + " uses a node that is not there.");
        nodes[v] = index->second;
      }
      std::copy_n(nodes.begin(), n_corners, element.corners.begin());
      add_further_nodes(list, type.dimension, n_corners, nodes, NodeOrder::gmsh, kind);
      if (n_corners < type.n_vertices())
        collapse_to_hexahedron(element, n_corners);
      list.elements.push_back(std::move(element));
    }
  }
  return {std::move(list), std::move(index_of_node)};
}
} // namespace

ReadByGmsh read_through_gmsh(const std::string &content, const std::string &extension, const GroupSource source)
{
  const TemporaryDirectory directory;
  const std::filesystem::path copy = directory.path() / ("mesh" + extension);
  replace_file(copy, content);
  GmshReader *ask_gmsh = strata_gmsh();
  const std::optional<std::string> answer = run_in_child_process(
      [&]
      {
        limit_own_resources(5e8 + 200 * static_cast<double>(content.size()), 20 + content.size() / 100000);
        std::string bytes;
        Json::to_cbor(Json(ask_gmsh(copy, source)), bytes);
        return bytes;
      });
  if (!answer || answer->empty())
    throw InputError("Gmsh cannot read it: the file is damaged.");

  GmshModel model = Json::from_cbor(*answer).get<GmshModel>();
  if (const std::size_t place = model.error.find(copy.string()); place != std::string::npos)
    model.error.replace(place, copy.string().size(), "the file");
  if (!model.error.empty())
    throw InputError("Gmsh cannot read it: " + in_quotes(model.error) + ".");
  return to_element_list(model);
}

std::optional<ElementList> read_plain_msh(const std::string_view content, MeshSlice *slice)
{
  std::optional<ElementList> list = read_plain_elements(content, slice);
  if (!list)
    return std::nullopt;
  std::string head(content.substr(0, content.find("\n$Nodes\n") + 1));
  std::map<std::pair<unsigned, int>, std::string> names = take_names(head);
  if (slice != nullptr)
    for (const auto &material : slice->cells.materials.members())
      list->names.insert(names.extract({slice->cells.type.dimension, material.first}));
  name_used_groups(*list, std::move(names));
  return head.find("$PhysicalNames") == std::string::npos ? std::move(list) : std::nullopt;
}

ElementList read_gmsh(const std::string &content)
{
  const std::vector<std::string> header = words(content.substr(0, 100));
  const bool is_version_1 = content.rfind("$NOD", 0) == 0 || content.rfind("$NOE", 0) == 0;
  if (!is_version_1 && (content.rfind("$MeshFormat", 0) != 0 || header.size() < 2))
    throw InputError("it does not start with $MeshFormat and a version.");
  if (content.find(is_version_1 ? "$ENDELM" : "$EndElements") == std::string::npos)
    throw InputError("it has no complete section of elements. It is cut short, or was saved before meshing.");

  const bool is_text = is_version_1 || (header.size() > 2 && header[2] == "0");
  std::string for_gmsh = is_text ? tidied(content) : content;
  const auto names = take_names(for_gmsh);
  const GroupSource source =
      is_version_1 || header[1].front() == '2' ? GroupSource::element_tags : GroupSource::physical_groups;
  ElementList list = read_through_gmsh(for_gmsh, ".msh", source).list;
  name_used_groups(list, names);
  // The section starts with the number of its links, as text or in binary.
  const std::string periodic = "\n$Periodic\n";
  if (const std::size_t place = for_gmsh.find(periodic);
      place != std::string::npos && for_gmsh.compare(place + periodic.size(), 2, "0\n") != 0 &&
      for_gmsh.compare(place + periodic.size(), 8, std::string(8, '\0')) != 0)
    list.omissions.push_back(
        {Omitted::links,
         "the mesh has periodic links, which strata does not apply, so those sides are ordinary boundary",
         "Use Problem/Periodic on a box or a grid"});
  if (content.find("\n$NodeData") != std::string::npos || content.find("\n$ElementData") != std::string::npos)
    list.notes.emplace_back("the data fields of the mesh file are not used");
  return list;
}

namespace
{
ElementList read_msh(const MeshFile &file)
{
  const std::string &bytes = file.bytes, &text = file.text;
  WordReader reader(text, '#');
  while (reader.peek() == "$Comments")
    while (reader.word("$EndComments") != "$EndComments")
      ;
  const std::string from_header = text.substr(reader.peek().data() - text.data());
  if (reader.word("$MeshFormat") != "$MeshFormat")
    return read_gmsh(from_header);
  reader.number("the version of the format");
  if (reader.integer("the file type") == 0)
  {
    std::optional<ElementList> list = read_plain_msh(from_header);
    return list ? std::move(*list) : read_gmsh(from_header);
  }
  const std::size_t comments_end = from_header.size() < text.size() ? bytes.find("$EndComments") : 0;
  return read_gmsh(bytes.substr(std::min(bytes.find("$MeshFormat", comments_end), bytes.size())));
}
} // namespace

MeshFormats gmsh_mesh_formats()
{
  return {{"Gmsh",
           {".msh"},
           [](const MeshFile &file) {
             return std::set<std::string>{"$MeshFormat", "$Comments", "$NOD", "$NOE"}.count(file.first_word) > 0;
           },
           read_msh}};
}
} // namespace strata
