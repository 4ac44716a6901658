#include "mesh/curve_order.h"

#include "algebra/counting_sort.h"
#include "base/ranges.h"
#include "mesh/hilbert_curve.h"

#include <cmath>

namespace strata
{
namespace
{
/// Ids decide between points that coincide.
using CurvePlace = std::pair<std::uint64_t, MeshIndex>;

/// What the ranks that look after some ids know of them. These ascend.
class NodeLookup
{
public:
  NodeLookup(const Partition &all, const std::vector<MeshIndex> &ids) : all(all), ids(ids), halo(all, others()) {}

  template <typename Item>
  Buffer<Item> operator()(const Buffer<Item> &own) const
  {
    Buffer<Item> of_others(halo.ghosts().size()), found(ids.size());
    halo.fill(own.data(), halo.shared(), of_others.data());
    for (std::size_t k = 0, next = 0; k < ids.size(); ++k)
      found[k] = all.owns(ids[k]) ? own[ids[k] - all.first()] : of_others[next++];
    return found;
  }

private:
  std::vector<GlobalIndex> others() const
  {
    std::vector<GlobalIndex> some;
    std::copy_if(ids.begin(), ids.end(), std::back_inserter(some),
                 [&](const MeshIndex id) { return !all.owns(id); });
    return some;
  }

  const Partition &all;
  const std::vector<MeshIndex> &ids;
  Halo halo;
};

Buffer<std::uint64_t> keys_of(const NodeRange &nodes, const unsigned dimension)
{
  const Communicator &communicator = nodes.ids->communicator();
  BoundingBox box{{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
  for (const Point &point : nodes.points)
    for (unsigned d = 0; d < 3; ++d)
    {
      box.lower[d] = std::min(box.lower[d], point[d]);
      box.upper[d] = std::max(box.upper[d], point[d]);
    }
  for (unsigned d = 0; d < 3; ++d)
    std::tie(box.lower[d], box.upper[d]) =
        std::tuple{communicator.min(box.lower[d]), communicator.max(box.upper[d])};
  const HilbertCurve curve(box, dimension);
  Buffer<std::uint64_t> keys(nodes.points.size());
  std::transform(nodes.points.begin(), nodes.points.end(), keys.begin(),
                 [&](const Point &point) { return std::isnan(point[0]) ? 0 : curve(point); });
  return keys;
}

/// The first key of each rank but the first, from a sample of all.
std::vector<std::uint64_t> cut_curve(const NodeRange &nodes, const Buffer<std::uint64_t> &keys)
{
  const Communicator &communicator = nodes.ids->communicator();
  const std::size_t n_ranks = communicator.size();
  const std::size_t stride = nodes.ids->n_unknowns() / std::max<std::size_t>(300 * n_ranks, 30000) + 1;
  std::vector<std::uint64_t> sample, cuts;
  for (std::size_t k = 0; k < keys.size() && n_ranks > 1; k += stride)
    if (!std::isnan(nodes.points[k][0]))
      sample.push_back(keys[k]);
  boost::sort(sample = communicator.all_gather(sample));
  for (std::size_t rank = 1; rank < n_ranks; ++rank)
    cuts.push_back(sample.empty() ? 0 : sample[rank * sample.size() / n_ranks]);
  return cuts;
}

int rank_of(const std::uint64_t key, const std::vector<std::uint64_t> &cuts)
{
  return static_cast<int>(std::upper_bound(cuts.begin(), cuts.end(), key) - cuts.begin());
}

/// Each cell goes to the owners of its vertices.
void send_cells(Mesh &mesh, const Partition &all_ids, const Buffer<int> &owners_of_own)
{
  const std::vector<MeshIndex> ids = close_gaps(mesh.cell_vertices, all_ids.n_unknowns());
  const Buffer<int> owners = NodeLookup(all_ids, ids)(owners_of_own);
  const unsigned n = mesh.type.n_vertices();
  const auto for_each = [&](const auto &visit)
  {
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      std::array<int, most_cell_vertices> ranks{};
      bool is_alike = true;
      for (unsigned v = 0; v < n; ++v)
        is_alike = (ranks[v] = owners[mesh.cell_vertices[c * n + v]]) == ranks[0] && is_alike;
      for (unsigned v = 0; v < (is_alike ? 1 : n); ++v)
        if (std::find(ranks.begin(), ranks.begin() + v, ranks[v]) == ranks.begin() + v)
          visit(ranks[v], c);
    }
  };
  const Communicator &communicator = all_ids.communicator();
  Buffer<MeshIndex> cells;
  const Buffer<std::size_t> starts = sort_into_rows<std::size_t>(communicator.size(), for_each, cells);
  std::vector<MeshIndex> vertices(n * cells.size());
  std::vector<Label> materials(cells.size());
  for (std::size_t k = 0; k < cells.size(); ++k)
  {
    materials[k] = mesh.cell_materials[cells[k]];
    for (unsigned v = 0; v < n; ++v)
      vertices[k * n + v] = ids[mesh.cell_vertices[std::size_t{cells[k]} * n + v]];
  }
  mesh.cell_vertices = std::vector<MeshIndex>();
  mesh.cell_vertices = communicator.exchange(vertices, starts.data(), n);
  mesh.cell_materials = communicator.exchange(materials, starts.data());
}

/// The position of each in the list, in the order of the keys.
Buffer<CurvePlace> sorted_places(const Buffer<std::uint64_t> &keys)
{
  const auto [lowest, highest] = std::minmax_element(keys.begin(), keys.end());
  unsigned shift = 0;
  while (!keys.empty() && (*highest - *lowest) >> shift > keys.size() / 8)
    ++shift;
  const auto for_each = [&, lowest = lowest](const auto &visit)
  {
    for (MeshIndex k = 0; k < keys.size(); ++k)
      visit((keys[k] - *lowest) >> shift, CurvePlace{keys[k], k});
  };
  Buffer<CurvePlace> places;
  const Buffer<MeshIndex> starts = sort_into_rows<MeshIndex>(keys.size() / 8 + 1, for_each, places);
  for (std::size_t bucket = 0; bucket + 1 < starts.size(); ++bucket)
    std::sort(places.begin() + starts[bucket], places.begin() + starts[bucket + 1]);
  return places;
}

/// With the new number of each vertex. Cells with the same lowest vertex keep their order.
template <unsigned n>
void sort_cells(Mesh &mesh, const std::vector<MeshIndex> &numbers)
{
  const auto lowest_of = [](const MeshIndex *vertices) { return *std::min_element(vertices, vertices + n); };
  std::vector<MeshIndex> next(numbers.size() + 1, 0);
  for (MeshIndex *vertices = mesh.cell_vertices.data(), *end = vertices + n * mesh.n_cells(); vertices != end;
       vertices += n)
  {
    for (unsigned v = 0; v < n; ++v)
      vertices[v] = numbers[vertices[v]];
    ++next[lowest_of(vertices) + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<MeshIndex> sorted(mesh.cell_vertices.size());
  std::vector<Label> materials(mesh.n_cells(), 0);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    constexpr std::size_t ahead = 12;
    if (c + 2 * ahead < mesh.n_cells())
    {
      __builtin_prefetch(&next[lowest_of(&mesh.cell_vertices[(c + 2 * ahead) * n])]);
      __builtin_prefetch(&sorted[std::size_t{n} * next[lowest_of(&mesh.cell_vertices[(c + ahead) * n])]], 1);
    }
    const std::size_t place = next[lowest_of(&mesh.cell_vertices[c * n])]++;
    std::copy_n(&mesh.cell_vertices[c * n], n, &sorted[place * n]);
    if (mesh.cell_materials[c] != 0)
      materials[place] = mesh.cell_materials[c];
  }
  mesh.cell_vertices = std::move(sorted);
  mesh.cell_materials = std::move(materials);
}

/// The places have the ids of the vertices. The owners are asked for their numbers.
MeshShare find_share(const Buffer<CurvePlace> &places, const std::vector<std::uint64_t> &cuts,
                     const Communicator &communicator)
{
  struct Question
  {
    std::uint64_t key;
    MeshIndex id;
    int rank;
  };

  const auto first_of = [&](const int rank)
  {
    return std::partition_point(places.begin(), places.end(),
                                [&](const CurvePlace &place) { return rank_of(place.first, cuts) < rank; });
  };
  const auto first = first_of(communicator.rank()), end = first_of(communicator.rank() + 1);
  const Partition vertices(communicator, end - first);
  std::vector<std::vector<Question>> questions(communicator.size());
  for (auto place = places.begin(); place != places.end(); ++place)
    if (place < first || place >= end)
      questions[rank_of(place->first, cuts)].push_back({place->first, place->second, communicator.rank()});
  std::vector<std::vector<GlobalIndex>> answers(communicator.size());
  for (const auto &[key, id, rank] : communicator.exchange(questions))
    answers[rank].push_back(vertices.first() + (std::lower_bound(first, end, CurvePlace{key, id}) - first));
  return {communicator, static_cast<MeshIndex>(first - places.begin()),
          static_cast<MeshIndex>(end - places.begin()),
          std::make_shared<Halo>(vertices, communicator.exchange(answers))};
}
} // namespace

std::vector<MeshIndex> close_gaps(std::vector<MeshIndex> &uses, const std::size_t n_ids)
{
  struct Word
  {
    std::uint32_t bits, n_before;
  };

  std::vector<Word> words(n_ids / 32 + 1);
  for (const MeshIndex id : uses)
    words[id / 32].bits |= 1U << id % 32;
  std::vector<MeshIndex> ids;
  for (std::size_t w = 0; w < words.size(); ++w)
  {
    words[w].n_before = ids.size();
    for (std::uint32_t rest = words[w].bits; rest != 0; rest &= rest - 1)
      ids.push_back(32 * w + __builtin_ctz(rest));
  }
  // A table is faster, and no larger than the mesh if many of the ids are used.
  std::vector<MeshIndex> table(n_ids < uses.size() ? n_ids : 0);
  for (MeshIndex k = 0; k < ids.size() && !table.empty(); ++k)
    table[ids[k]] = k;
  for (MeshIndex &id : uses)
    id = !table.empty() ? table[id] : words[id / 32].n_before + count(words[id / 32].bits & ((1U << id % 32) - 1));
  return ids;
}

std::vector<MeshIndex> order_along_curve(Mesh &mesh, NodeRange nodes)
{
  const Communicator communicator = nodes.ids->communicator();
  const Buffer<std::uint64_t> own_keys = keys_of(nodes, mesh.type.dimension);
  const std::vector<std::uint64_t> cuts = cut_curve(nodes, own_keys);
  if (communicator.size() > 1)
  {
    Buffer<int> owners(own_keys.size());
    std::transform(own_keys.begin(), own_keys.end(), owners.begin(),
                   [&](const std::uint64_t key) { return rank_of(key, cuts); });
    send_cells(mesh, *nodes.ids, owners);
  }

  const std::vector<MeshIndex> used = close_gaps(mesh.cell_vertices, nodes.ids->n_unknowns());
  const NodeLookup look_up(*nodes.ids, used);
  const Buffer<Point> points = look_up(std::exchange(nodes.points, {}));
  Buffer<CurvePlace> places = sorted_places(look_up(own_keys));
  std::vector<MeshIndex> numbers(used.size()), ids(used.size());
  mesh.vertices.resize(used.size());
  for (MeshIndex v = 0; v < places.size(); ++v)
  {
    MeshIndex &position = places[v].second;
    numbers[position] = v;
    mesh.vertices[v] = points[position];
    position = ids[v] = used[position];
  }
  const unsigned n = mesh.type.n_vertices();
  (n == 3 ? sort_cells<3> : n == 4 ? sort_cells<4> : sort_cells<8>)(mesh, numbers);
  if (communicator.size() > 1)
    set_share(mesh, find_share(places, cuts, communicator));
  return ids;
}
} // namespace strata
