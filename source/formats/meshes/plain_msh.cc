// Gmsh makes an object of every node and element that it reads, which takes longer than the solve. So the form in
// which Gmsh itself saves a mesh of first order is read here. Everything else, and every fault, is left to Gmsh.

#include "formats/meshes/gmsh_reader.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>

#include <algorithm>
#include <cstring>

namespace strata
{
namespace
{
class PlainMsh
{
public:
  explicit PlainMsh(const std::string &content) : reader(content, '\0'), n_bytes(content.size()) {}

  ElementList read()
  {
    expect(reader.word("") == "$MeshFormat");
    const std::string_view version = reader.word("");
    const long long file_type = reader.integer("");
    is_binary = file_type == 1;
    expect(reader.integer("") == sizeof(std::size_t) &&
           (version == "4.1" ? file_type == 0 || is_binary : version == "2.2" && file_type == 0));
    if (is_binary)
      expect(reader.rest_of_line().empty() && integer<int>() == 1);
    expect(reader.word("") == "$EndMeshFormat");
    if (reader.peek() == "$PhysicalNames")
      while (reader.rest_of_line() != "$EndPhysicalNames")
        expect(!reader.at_end());

    if (version == "4.1")
    {
      section("Entities", &PlainMsh::read_entities);
      section("Nodes", &PlainMsh::read_node_blocks);
      section("Elements", &PlainMsh::read_element_blocks);
    }
    else
    {
      section("Nodes", &PlainMsh::read_node_lines);
      section("Elements", &PlainMsh::read_element_lines);
    }
    expect(reader.at_end());
    return std::move(list);
  }

private:
  static void expect(const bool is_as_usual)
  {
    if (!is_as_usual)
      throw InputError("it is not in the usual form.");
  }

  void section(const std::string &name, void (PlainMsh::*read_content)())
  {
    expect(reader.word("") == "$" + name && reader.rest_of_line().empty());
    (this->*read_content)();
    expect(reader.word("") == "$End" + name);
  }

  template <typename Stored>
  Stored binary()
  {
    Stored value{};
    std::memcpy(&value, reader.bytes(sizeof(value), "").data(), sizeof(value));
    return value;
  }

  template <typename Stored>
  Stored integer()
  {
    if (is_binary)
      return binary<Stored>();
    const long long value = reader.integer("");
    expect(std::abs(static_cast<double>(value)) < 2e9 && (value >= 0 || std::is_signed_v<Stored>));
    return static_cast<Stored>(value);
  }

  double number() { return is_binary ? binary<double>() : reader.number(""); }

  /// Or a node's number. Gmsh gives those without large gaps, so a table can hold them.
  std::size_t count()
  {
    const auto value = integer<std::size_t>();
    expect(value <= n_bytes / 4);
    return value;
  }

  int group()
  {
    const int id = integer<int>();
    expect(id > std::numeric_limits<int>::min());
    return std::abs(id); // The sign is an orientation.
  }

  void read_entities()
  {
    const std::array<std::size_t, 4> counts{count(), count(), count(), count()};
    for (int dimension = 0; dimension < 4; ++dimension)
      for (std::size_t e = 0; e < counts[dimension]; ++e)
      {
        const auto [place, is_new] = groups_of_entity.try_emplace({dimension, integer<int>()});
        expect(is_new);
        for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k)
          number();
        for (std::size_t n = count(); n > 0; --n)
          place->second.push_back(group());
        for (std::size_t n = dimension > 0 ? count() : 0; n > 0; --n)
          integer<int>();
      }
  }

  void add_node(const std::size_t node, const std::size_t point)
  {
    if (node >= point_of_node.size())
      point_of_node.resize(std::max(node + 1, 2 * point_of_node.size()), no_index);
    expect(node > 0 && point_of_node[node] == no_index);
    point_of_node[node] = point;
  }

  /// Returns the numbers of blocks and of their items.
  std::pair<std::size_t, std::size_t> read_totals()
  {
    const std::pair totals{count(), count()};
    integer<std::size_t>();
    integer<std::size_t>();
    return totals;
  }

  void read_node_blocks()
  {
    const auto [n_blocks, n_nodes] = read_totals();
    for (std::size_t block = 0; block < n_blocks; ++block)
    {
      const std::pair entity{integer<int>(), integer<int>()};
      expect(groups_of_entity.count(entity) > 0 && integer<int>() == 0);
      const std::size_t n = count();
      for (std::size_t i = 0; i < n; ++i)
        add_node(count(), list.points.size() + i);
      for (std::size_t i = 0; i < n; ++i)
        list.points.push_back({number(), number(), number()});
    }
    expect(list.points.size() == n_nodes);
  }

  void read_node_lines()
  {
    for (std::size_t n = count(); n > 0; --n)
    {
      add_node(count(), list.points.size());
      list.points.push_back({number(), number(), number()});
    }
  }

  /// And the number of corners that are listed.
  static std::pair<CellType, unsigned> type_of(const int code)
  {
    constexpr int point = 15;
    constexpr std::array<unsigned, 8> dimensions{0, 1, 2, 2, 3, 3, 3, 3};
    constexpr std::array<unsigned, 8> corners{1, 2, 3, 4, 4, 8, 6, 5};
    expect((code >= 1 && code <= 7) || code == point);
    const int k = code % point;
    return {{dimensions[k], k == 2 || k == 4 ? CellShape::simplex : CellShape::cube}, corners[k]};
  }

  void add_element(Element element, const unsigned n_corners)
  {
    for (unsigned v = 0; v < n_corners; ++v)
    {
      const std::size_t node = count();
      expect(node < point_of_node.size() && point_of_node[node] != no_index);
      element.corners[v] = point_of_node[node];
    }
    if (n_corners < element.type.n_vertices())
      collapse_to_hexahedron(element, n_corners);
    list.elements.push_back(std::move(element));
  }

  void read_element_blocks()
  {
    const auto [n_blocks, n_elements] = read_totals();
    list.elements.reserve(n_elements);
    for (std::size_t block = 0; block < n_blocks; ++block)
    {
      const auto groups = groups_of_entity.find(std::pair{integer<int>(), integer<int>()});
      const auto [type, n_corners] = type_of(integer<int>());
      expect(groups != groups_of_entity.end() && groups->first.first == static_cast<int>(type.dimension));
      for (std::size_t n = count(); n > 0; --n)
        add_element({type, {}, groups->second, integer<std::size_t>()}, n_corners);
    }
    expect(list.elements.size() == n_elements);
  }

  void read_element_lines()
  {
    const std::size_t n = count();
    list.elements.reserve(n);
    for (std::size_t e = 0; e < n; ++e)
    {
      const auto own_number = integer<std::size_t>();
      const auto [type, n_corners] = type_of(integer<int>());
      expect(integer<int>() == 2); // The group and the entity. More would be about partitions.
      const int id = group();
      integer<int>();
      add_element({type, {}, {id}, own_number}, n_corners);
    }
  }

  WordReader reader;
  std::size_t n_bytes;
  bool is_binary = false;
  /// By dimension and number.
  std::map<std::pair<int, int>, std::vector<int>> groups_of_entity;
  std::vector<MeshIndex> point_of_node;
  ElementList list;
};
} // namespace

std::optional<ElementList> read_plain_elements(const std::string &content)
{
  try
  {
    return PlainMsh(content).read();
  }
  catch (const InputError &)
  {
    return std::nullopt;
  }
}
} // namespace strata
