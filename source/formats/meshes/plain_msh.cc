// Gmsh makes an object of every node and element that it reads, which takes longer than the solve. So the form in
// which Gmsh itself saves a mesh of first order is read here. Everything else, and every fault, is left to Gmsh.

#include "formats/meshes/gmsh_reader.h"
#include "formats/text/word_reader.h"

#include <strata/algebra/partition.h>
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
  /// With a slice, the cells go there and not into the list, and only this rank's part of them and of the nodes.
  explicit PlainMsh(const std::string_view content, MeshSlice *slice = nullptr)
      : reader(content, '\0'), n_bytes(content.size()), slice(slice)
  {
  }

  ElementList read()
  {
    expect(reader.word("") == "$MeshFormat");
    const std::string_view version = reader.word("");
    const long long file_type = reader.integer("");
    is_binary = file_type == 1;
    expect(
        reader.integer("") == sizeof(std::size_t) &&
        (version == "4.1" ? file_type == 0 || is_binary : version == "2.2" && file_type == 0 && slice == nullptr));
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

  struct Totals
  {
    std::size_t n_blocks, n_items, lowest_number, highest_number;
  };

  Totals read_totals() { return {count(), count(), integer<std::size_t>(), integer<std::size_t>()}; }

  /// Calls read(count) for those of the next n items that are this rank's, and passes over the others. Each has so
  /// many numbers of eight bytes, and so many of all came before.
  template <typename Read>
  void read_own(const std::size_t n_before, const std::size_t n, const std::size_t n_in_all,
                const std::size_t width, const Read &read)
  {
    const auto [first, end] = even_range(slice->communicator, static_cast<GlobalIndex>(n_in_all));
    const auto in_block = [&](const std::size_t item)
    { return std::clamp(item, n_before, n_before + n) - n_before; };
    const auto pass_over = [&](const std::size_t n_items)
    {
      reader.bytes(is_binary ? 8 * width * n_items : 0, "");
      for (std::size_t k = 0; k < width * n_items && !is_binary; ++k)
        reader.word("");
    };
    pass_over(in_block(first));
    read(in_block(end) - in_block(first));
    pass_over(n - in_block(end));
  }

  void slice_nodes(const std::size_t n_before, const std::size_t n, const Totals &totals)
  {
    const std::size_t start = slice->nodes.size();
    read_own(n_before, n, totals.n_items, 1,
             [&](std::size_t n_own)
             {
               for (; n_own > 0; --n_own)
                 slice->nodes.push_back({node_id(), {}});
             });
    read_own(n_before, n, totals.n_items, 3,
             [&](const std::size_t n_own)
             {
               for (std::size_t k = 0; k < n_own; ++k)
                 slice->nodes[start + k].point = is_binary ? binary<Point>() : Point{number(), number(), number()};
             });
  }

  MeshIndex node_id()
  {
    const auto id = integer<std::size_t>();
    expect(id > 0 && id < slice->n_ids);
    return static_cast<MeshIndex>(id);
  }

  void slice_cells(const std::size_t n_cells)
  {
    Mesh &mesh = slice->cells;
    const std::size_t n = mesh.type.n_vertices(), start = mesh.cell_vertices.size();
    mesh.cell_vertices.resize(start + n * n_cells);
    MeshIndex *next = mesh.cell_vertices.data() + start;
    const char *bytes = reader.bytes(is_binary ? 8 * (n + 1) * n_cells : 0, "").data();
    bool are_known = true;
    for (std::size_t c = 0; c < n_cells; ++c)
      for (std::size_t k = 0; k <= n; ++k, bytes += is_binary ? 8 : 0)
      {
        std::size_t id = 0;
        is_binary ? void(std::memcpy(&id, bytes, sizeof(id))) : void(id = integer<std::size_t>());
        if (k == 0)
          continue;
        are_known = are_known && id < slice->n_ids;
        *next++ = static_cast<MeshIndex>(id);
      }
    expect(are_known);
  }

  void read_node_blocks()
  {
    const Totals totals = read_totals();
    if (slice != nullptr)
    {
      expect(totals.highest_number <= std::min<std::size_t>(4 * totals.n_items, no_index - 1));
      slice->n_ids = totals.highest_number + 1;
      slice->nodes.reserve(totals.n_items / slice->communicator.size() + 1);
    }
    std::size_t n_read = 0;
    for (std::size_t block = 0; block < totals.n_blocks; ++block)
    {
      const std::pair entity{integer<int>(), integer<int>()};
      expect(groups_of_entity.count(entity) > 0 && integer<int>() == 0);
      const std::size_t n = count();
      dimension_of_nodes = std::max<unsigned>(dimension_of_nodes, n > 0 ? entity.first : 0);
      if (slice != nullptr)
        slice_nodes(n_read, n, totals);
      for (std::size_t i = 0; i < n && slice == nullptr; ++i)
        add_node(count(), n_read + i);
      for (std::size_t i = 0; i < n && slice == nullptr; ++i)
        list.points.push_back({number(), number(), number()});
      n_read += n;
    }
    expect(n_read == totals.n_items);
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
      const std::size_t node = slice != nullptr ? node_id() : count();
      expect(slice != nullptr || (node < point_of_node.size() && point_of_node[node] != no_index));
      element.corners[v] = slice != nullptr ? node : point_of_node[node];
    }
    if (n_corners < element.type.n_vertices())
      collapse_to_hexahedron(element, n_corners);
    list.elements.push_back(std::move(element));
  }

  void read_element_blocks()
  {
    const Totals totals = read_totals();
    expect(slice == nullptr || (totals.n_items >= fewest_sliced_elements && dimension_of_nodes > 1));
    list.elements.reserve(slice == nullptr ? totals.n_items : 0);
    std::size_t n_read = 0;
    for (std::size_t block = 0; block < totals.n_blocks; ++block)
    {
      const auto groups = groups_of_entity.find(std::pair{integer<int>(), integer<int>()});
      const auto [type, n_corners] = type_of(integer<int>());
      expect(groups != groups_of_entity.end() && groups->first.first == static_cast<int>(type.dimension));
      const std::size_t n = count(), n_before = std::exchange(n_read, n_read + n);
      if (slice == nullptr || type.dimension < dimension_of_nodes || n == 0)
      {
        for (std::size_t k = 0; k < n; ++k)
          add_element({type, {}, groups->second, integer<std::size_t>()}, n_corners);
        continue;
      }
      Mesh &mesh = slice->cells;
      expect(type.dimension == dimension_of_nodes && n_corners == type.n_vertices() &&
             (mesh.materials.n_labels() == 0 || mesh.type.shape == type.shape));
      mesh.type = type;
      mesh.cell_vertices.reserve(n_corners * (totals.n_items / slice->communicator.size() + 1));
      read_own(n_before, n, totals.n_items, n_corners + 1, [&](const std::size_t n_own) { slice_cells(n_own); });
      mesh.cell_materials.resize(mesh.cell_vertices.size() / n_corners, mesh.materials.label_for(groups->second));
    }
    expect(n_read == totals.n_items && (slice == nullptr || slice->cells.materials.n_labels() > 0));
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
  MeshSlice *slice;
  bool is_binary = false;
  unsigned dimension_of_nodes = 0;
  /// By dimension and number.
  std::map<std::pair<int, int>, std::vector<int>> groups_of_entity;
  std::vector<MeshIndex> point_of_node;
  ElementList list;
};
} // namespace

std::optional<ElementList> read_plain_elements(const std::string_view content, MeshSlice *slice)
{
  try
  {
    return PlainMsh(content, slice).read();
  }
  catch (const InputError &)
  {
    return std::nullopt;
  }
}
} // namespace strata
