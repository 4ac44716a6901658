#include "formats/meshes/second_order.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
#include <unordered_map>

namespace strata
{
namespace
{
/// Each further node is a word of the corners that it lies amid. Those of a face go round it.
struct NodeTable
{
  unsigned dimension, n_corners;
  std::vector<std::string> gmsh, vtk, abaqus = vtk;
};

const std::vector<std::string> *further_nodes(const unsigned dimension, const unsigned n_corners,
                                              const NodeOrder order)
{
  static const std::string edges = "01 12 23 03 45 56 67 47 04 15 26 37 ";
  static const std::vector<NodeTable> tables{
      {2, 3, words("01 12 02"), words("01 12 02")},
      {2, 4, words("01 12 23 03 0123"), words("01 12 23 03 0123")},
      {3, 4, words("01 12 02 03 23 13"), words("01 12 02 03 13 23")},
      {3, 5, words("01 03 04 12 14 23 24 34 0123"), words("01 12 23 03 04 14 24 34 0123")},
      {3, 6, words("01 02 03 12 14 25 34 35 45 0143 0253 1254"),
       words("01 12 02 34 45 35 03 14 25 0143 1254 0253")},
      {3, 8, words("01 03 04 12 15 23 26 37 45 47 56 67 0123 0154 0374 1265 2376 4567 01234567"),
       words(edges + "0374 1265 0154 2376 0123 4567 01234567"),
       words(edges + "01234567 0123 4567 0154 1265 2376 0374")}};
  for (const NodeTable &table : tables)
    if (table.dimension == dimension && table.n_corners == n_corners && order != NodeOrder::unknown)
      return order == NodeOrder::gmsh ? &table.gmsh : order == NodeOrder::abaqus ? &table.abaqus : &table.vtk;
  return nullptr;
}

class FurtherNodes
{
public:
  FurtherNodes(ElementList &list, const std::vector<MeshIndex> &nodes, const std::vector<std::string> &table,
               const unsigned n_corners)
      : list(list), nodes(nodes), table(table), n_corners(n_corners), offsets(table.size())
  {
  }

  /// What a serendipity element leaves out follows from its edges, as in the blending of Gordon and Hall (1973).
  void add_bulges()
  {
    for (std::size_t k = 0; k < table.size(); ++k)
    {
      if (n_corners + k < nodes.size())
        offsets[k] = difference(list.points[nodes[n_corners + k]], middle(table[k]));
      else
        for (std::size_t edge = 0; edge < k; ++edge)
          if (table[edge].size() == 2 && table[edge].find_first_not_of(table[k]) == std::string::npos)
            add_scaled(offsets[k], 2.0 / static_cast<double>(table[k].size()), offsets[edge]);
      // Less than this is the rounding of the file's digits.
      if (!(distance(offsets[k], {}) <= 2e-6 * distance(corner(table[k][0]), middle(table[k]))))
        add_for_diagonals(table[k], offsets[k]);
    }
  }

  Point middle(const std::string &word) const
  {
    Point mean{};
    for (const char digit : word)
      add_scaled(mean, 1.0 / static_cast<double>(word.size()), corner(digit));
    return mean;
  }

private:
  const Point &corner(const char digit) const { return list.points[nodes[digit - '0']]; }

  void add_for_diagonals(const std::string &word, const Point &offset)
  {
    // In an element that has collapsed, a diagonal is an edge too.
    const std::size_t half = word.size() / 2;
    for (std::size_t a = 0; a < word.size(); ++a)
      for (std::size_t b = 0; b < a; ++b)
        if (corner(word[a]) == corner(word[b]))
          return;
    for (std::size_t a = 0; a < half; ++a)
      list.bulges.push_back(
          {nodes[word[a] - '0'], nodes[word[half == 4 ? 4 + (a + 2) % 4 : a + half] - '0'], offset});
  }

  ElementList &list;
  const std::vector<MeshIndex> &nodes;
  const std::vector<std::string> &table;
  unsigned n_corners;
  std::vector<Point> offsets;
};

std::uint64_t pair_key(const MeshIndex a, const MeshIndex b)
{
  return std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
}
} // namespace

void add_further_nodes(ElementList &list, const unsigned dimension, const unsigned n_corners,
                       std::vector<MeshIndex> nodes, const NodeOrder order, const std::string &kind)
{
  if (nodes.size() == n_corners)
    return;
  list.has_higher_order = true;
  if (dimension < 2)
    return;
  const std::vector<std::string> *table = further_nodes(dimension, n_corners, order);
  const auto is_edge = [](const std::string &word) { return word.size() == 2; };
  if (const std::size_t n = nodes.size() - n_corners;
      table == nullptr ||
      (n != table->size() && n != static_cast<std::size_t>(std::count_if(table->begin(), table->end(), is_edge))))
  {
    list.unfollowed_kind = kind;
    return;
  }
  FurtherNodes further(list, nodes, *table, n_corners);
  if (order == NodeOrder::vtk_lagrange && n_corners == 8 &&
      inner_product(difference(list.points[nodes[18]], list.points[nodes[19]]),
                    difference(further.middle("26"), further.middle("37"))) < 0)
    std::swap(nodes[18], nodes[19]);
  further.add_bulges();
}

void bend_cells(Mesh &mesh, ElementList &list, const std::vector<MeshIndex> &vertex_of_point)
{
  if (!list.unfollowed_kind.empty())
    throw InputError(
        "refinement follows curved cells of order 2, but not those of the type " + list.unfollowed_kind +
        ". In Gmsh, mesh with -order 2. Or write 'set Curved = false' under Mesh, which straightens them.");

  // All cells at an edge or a face look it up alike, so they fit together.
  std::unordered_map<std::uint64_t, Point> offsets;
  for (const Bulge &bulge : list.bulges)
    offsets.try_emplace(pair_key(vertex_of_point[bulge.from], vertex_of_point[bulge.to]), bulge.offset);

  const std::vector<MidNode> &nodes = mid_nodes(mesh.type);
  MeshBulges bulges(offsets.empty() ? 0 : mesh.n_cells());
  for (std::size_t c = 0; c < bulges.size(); ++c)
  {
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (const auto known =
              offsets.find(pair_key(mesh.vertex_of(c, nodes[k].from), mesh.vertex_of(c, nodes[k].to)));
          known != offsets.end())
      {
        bulges[c].resize(nodes.size());
        bulges[c][k] = known->second;
      }
    if (const std::optional<Point> fold = CurvedCell{mesh.cell(c), bulges[c]}.find_fold())
      throw InputError("the curved cell around " + to_text(mesh.cell(c).centre(), mesh.type.dimension) +
                       " is folded: its map turns inside out near " + to_text(*fold, mesh.type.dimension) +
                       ". Mesh more finely there, or in Gmsh set Mesh.HighOrderOptimize = 1. Or write 'set Curved "
                       "= false' under Mesh, which straightens all cells.");
  }
  if (!bulges.empty())
    mesh.bulges = std::make_shared<MeshBulges>(std::move(bulges));
}
} // namespace strata
