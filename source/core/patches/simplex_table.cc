#include "patches/simplex_table.h"

#include "patches/patch_tiling.h"

#include <map>
#include <mutex>
#include <tuple>

namespace strata::kernels
{
namespace
{
using Position = PatchTiling::Position;

class TableStore
{
public:
  TableStore(const unsigned dimension, const int n, const int lanes)
      : tiling{dimension, n, CellShape::simplex}, lanes(lanes), offsets(tiling.stencil_offsets())
  {
    tiling.for_each_node([&](const Position &at) { add_node(at); });
    table = {nodes.data(),         static_cast<int>(nodes.size()),
             distances.data(),     reach,
             old_nodes.data(),     static_cast<int>(old_nodes.size()),
             surface_nodes.data(), static_cast<int>(surface_nodes.size())};
  }

  SimplexTable table{};

private:
  void add_node(const Position &at)
  {
    const int node = static_cast<int>(nodes.size());
    if (at[0] <= 1 || at[0] + at[1] + at[2] == tiling.n)
      add_distances(at);
    nodes.push_back({lanes * static_cast<int>(tiling.class_of(at)),
                     static_cast<int>(distances.size() - offsets.size()),
                     {lanes * parent(at, 0), lanes * parent(at, 1)}});
    if (tiling.class_of(at) != tiling.interior_class())
      surface_nodes.push_back(node);
    if ((at[0] | at[1] | at[2]) % 2 == 0)
    {
      const auto n_missing = std::count(distances.begin() + nodes.back().first_distance, distances.end(), 0) - 1;
      old_nodes.push_back({node, 1 - 0.5 * static_cast<double>(n_missing)});
    }
  }

  void add_distances(const Position &at)
  {
    for (const Position &offset : offsets)
    {
      const Position to{at[0] + offset[0], at[1] + offset[1], at[2] + offset[2]};
      const bool is_inside = std::min({to[0], to[1], to[2], tiling.n - to[0] - to[1] - to[2]}) >= 0;
      const int distance = is_inside ? static_cast<int>(tiling.node(to)) - static_cast<int>(tiling.node(at)) : 0;
      distances.push_back(lanes * distance);
      reach = std::max(reach, distance);
    }
  }

  /// In the coordinates i + j + k, j + k and k, one parent rounds down and the other up.
  int parent(const Position &at, const int up) const
  {
    const Position sums{(at[0] + at[1] + at[2] + up) / 2, (at[1] + at[2] + up) / 2, (at[2] + up) / 2};
    return static_cast<int>(tiling.coarser().node({sums[0] - sums[1], sums[1] - sums[2], sums[2]}));
  }

  PatchTiling tiling;
  int lanes;
  std::vector<Position> offsets;
  std::vector<SimplexNode> nodes;
  std::vector<int> distances;
  std::vector<OldNode> old_nodes;
  std::vector<int> surface_nodes;
  int reach = 0;
};
} // namespace

const SimplexTable &simplex_table(const unsigned dimension, const int n, const int lanes)
{
  static std::mutex mutex;
  static std::map<std::tuple<unsigned, int, int>, TableStore> stores;
  const std::lock_guard lock(mutex);
  return stores.try_emplace({dimension, n, lanes}, dimension, n, lanes).first->second.table;
}
} // namespace strata::kernels
