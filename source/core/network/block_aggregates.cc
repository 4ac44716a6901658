#include "network/block_aggregates.h"

#include "algebra/counting_sort.h"
#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <limits>
#include <utility>

namespace strata
{
namespace
{
constexpr unsigned no_aggregate = std::numeric_limits<unsigned>::max();

/// A link is strong if it has this share of the strongest one at a node.
constexpr double strong_share = 0.45;

/// A node that has found no partner in its block goes with its strongest neighbour, wherever that is. Flat voxels
/// would otherwise leave so many behind that the levels hardly shrink.
template <typename Links, typename Number = typename Links::Scalar>
void attach_lone_nodes(const Network &network, const Links &links, const Buffer<Number> &strongest,
                       std::vector<unsigned char> &is_joined, DisjointSets &sets)
{
  for (std::size_t i = 0; i < network.size(); ++i)
  {
    if (is_joined[i] != 0 || strongest[i] == 0)
      continue;
    std::pair<Number, std::size_t> best{strong_share * strongest[i], i};
    links.for_each_link(i,
                        [&](const std::size_t j, const Number w)
                        {
                          if (j < network.size() && strongest[j] > 0 && w > best.first)
                            best = {w, j};
                        });
    sets.join(i, best.second);
    is_joined[best.second] = 1;
  }
}

/// For each node the lowest of its aggregate, or no_aggregate.
///
/// A link joins two sets if it is not much weaker than the strongest link of the softer one. So a soft cell may go
/// with a stiff neighbour, but is stiff itself from then on, and never joins that to a second one. A node that the
/// ground rules needs no coarse level. In an aggregate it would hold the others down.
template <typename Links, typename Number = typename Links::Scalar>
Buffer<unsigned> find_roots(const Network &network, const Links &links, const BlockPositions &positions)
{
  constexpr Number threshold = strong_share;
  constexpr Number dominance = 4;
  const std::size_t n = network.size();
  Buffer<Number> strongest(n);
  for (std::size_t i = 0; i < n; ++i)
  {
    Number largest = 0, sum = 0;
    links.for_each_link(i,
                        [&](unsigned /*j*/, const Number w)
                        {
                          largest = std::max(largest, w);
                          sum += w;
                        });
    strongest[i] = links.ground(i) < dominance * sum ? largest : 0;
  }

  DisjointSets sets(n);
  std::vector<unsigned char> is_joined(n, 0);
  std::vector<std::pair<unsigned, Number>> candidates;
  for (std::size_t i = 0; i < n; ++i)
  {
    if (!network.looks_ahead(i / slice_height))
      continue;
    candidates.resize(std::max<std::size_t>(candidates.size(), links.width(i / slice_height) + 1));
    // Which links stay in the block cannot be predicted, so they are picked without a branch.
    std::size_t n_candidates = 0;
    links.for_each_link(i,
                        [&](const unsigned j, const Number w)
                        {
                          candidates[n_candidates] = {j, w};
                          const std::size_t own = j < n ? j : i;
                          n_candidates +=
                              static_cast<int>(own > i) & static_cast<int>(positions.share_block(i, own));
                        });
    for (std::size_t k = 0; k < n_candidates; ++k)
    {
      const unsigned a = sets.find(i);
      const unsigned b = sets.find(candidates[k].first);
      if (const Number softer = std::min(strongest[a], strongest[b]);
          softer == 0 || candidates[k].second < threshold * softer)
        continue;
      sets.join(a, b);
      is_joined[i] = is_joined[candidates[k].first] = 1;
      strongest[std::min(a, b)] = std::max(strongest[a], strongest[b]);
    }
  }

  attach_lone_nodes(network, links, strongest, is_joined, sets);

  Buffer<unsigned> roots;
  roots.reserve(network.n_places());
  roots.resize(network.first_ghost());
  for (std::size_t i = 0; i < roots.size(); ++i)
    roots[i] = i < n && strongest[i] > 0 ? sets.find(i) : no_aggregate;
  return roots;
}

/// Turns roots into the numbers of the aggregates, those in red blocks first. Returns their positions.
Buffer<BlockPositions::Position> number_aggregates(Buffer<unsigned> &roots, const BlockPositions &positions)
{
  std::size_t n_aggregates = 0, n_red = 0;
  for (std::size_t i = 0; i < roots.size(); ++i)
    if (roots[i] == i)
    {
      ++n_aggregates;
      n_red += 1 - positions.colour(i);
    }
  Buffer<BlockPositions::Position> coarse(n_aggregates);
  // A root comes before the rest of its aggregate. So they find its number in its place.
  std::array<std::size_t, 2> next{0, n_red};
  for (std::size_t i = 0; i < roots.size(); ++i)
    if (roots[i] == i)
      coarse[roots[i] = next[positions.colour(i)]++] = positions.of_node[i];
    else if (roots[i] != no_aggregate)
      roots[i] = roots[roots[i]];
  return coarse;
}

/// The coarse halo. The aggregates of the fine ghosts are appended, as coarse columns.
std::shared_ptr<const Halo> add_ghost_aggregates(const Network &fine, const Partition &coarse,
                                                 Buffer<unsigned> &aggregates)
{
  std::vector<GlobalIndex> shared;
  for (const int node : fine.halo().shared())
    shared.push_back(aggregates[node] == no_aggregate ? -1 : coarse.first() + static_cast<int>(aggregates[node]));
  auto places = consecutive<int>(shared.size());
  std::vector<GlobalIndex> of_ghosts(fine.halo().ghosts().size());
  fine.halo().fill(shared.data(), places, of_ghosts.data());
  LocalColumns columns(coarse);
  std::transform(of_ghosts.begin(), of_ghosts.end(), std::back_inserter(aggregates), std::ref(columns));
  static_assert(no_aggregate == static_cast<unsigned>(-1));
  return std::make_shared<Halo>(coarse, columns.sort_ghosts(aggregates));
}

/// The coarse network in compressed rows, in the unit of the fine one.
struct JoinedLinks
{
  unsigned length(const std::size_t node) const { return starts[node + 1] - starts[node]; }

  Buffer<unsigned> starts{0}, columns = {};
  Buffer<double> conductances = {}, grounds = {};
};

/// The links between two aggregates add up, and those inside one drop out.
template <typename Links, typename Number = typename Links::Scalar>
JoinedLinks join_links(const Network &fine, const Links &links, const Buffer<unsigned> &aggregates,
                       const std::size_t n, const std::size_t n_columns)
{
  Buffer<unsigned> members;
  const Buffer<unsigned> first_member = sort_into_groups<unsigned>(
      fine.size(), n, [&](const std::size_t i) { return aggregates[i]; }, members);
  Vector sums(n_columns, 0);
  std::vector<std::pair<unsigned, Number>> leaving;
  JoinedLinks joined;
  joined.starts.resize(n + 1);
  joined.grounds.resize(n);
  for (std::size_t c = 0, end = 0; c < n; ++c)
  {
    double ground = 0;
    std::size_t n_leaving = 0;
    for (unsigned k = first_member[c]; k < first_member[c + 1]; ++k)
    {
      const unsigned i = members[k];
      ground += links.ground(i);
      if (leaving.size() <= n_leaving + links.width(i / slice_height))
        leaving.resize(2 * (n_leaving + links.width(i / slice_height)));
      links.for_each_link(
          i,
          [&, found = leaving.data(), of_place = aggregates.data()](const unsigned j, const Number w)
          {
            found[n_leaving] = {of_place[j], w};
            n_leaving += of_place[j] != c ? 1 : 0;
          });
    }
    if (joined.columns.size() <= end + n_leaving)
    {
      joined.columns.resize(std::max(7 * n, 2 * end) + n_leaving + 1);
      joined.conductances.resize(joined.columns.size());
    }
    for (std::size_t k = 0; k < n_leaving; ++k)
    {
      const auto [other, w] = leaving[k];
      if (other == no_aggregate)
      {
        ground += w;
        continue;
      }
      joined.columns[end] = other;
      end += static_cast<int>(sums[other] == 0) & static_cast<int>(w > 0);
      sums[other] += w;
    }
    for (std::size_t k = joined.starts[c]; k < end; ++k)
      joined.conductances[k] = std::exchange(sums[joined.columns[k]], 0);
    joined.starts[c + 1] = end;
    joined.grounds[c] = ground;
  }
  return joined;
}

/// The old number for each new one. Nodes with as many links go into one slice, which saves padding.
Buffer<unsigned> sort_by_length(const JoinedLinks &joined)
{
  constexpr std::size_t window = 256;
  constexpr unsigned longest = 63;
  Buffer<unsigned> order(joined.grounds.size()), in_window;
  for (std::size_t first = 0; first < order.size(); first += window)
  {
    const auto length_of = [&](const std::size_t i)
    { return std::min(joined.length(first + i), unsigned{longest}); };
    sort_into_groups<unsigned>(std::min(window, order.size() - first), longest + 1, length_of, in_window);
    for (std::size_t i = 0; i < in_window.size(); ++i)
      order[first + i] = first + in_window[i];
  }
  return order;
}

/// Numbers the aggregates anew, and puts their links into slices.
std::shared_ptr<const Network> pack(const Network &fine, JoinedLinks joined, const Buffer<unsigned> &order,
                                    const std::shared_ptr<const Partition> &nodes, Buffer<unsigned> &aggregates)
{
  const std::size_t n = order.size();
  const std::vector<unsigned> old_ghosts(aggregates.data() + fine.first_ghost(),
                                         aggregates.data() + aggregates.size());
  Buffer<unsigned> new_column(n + old_ghosts.size() + 1);
  std::vector<unsigned> widths(in_whole_slices(n) / slice_height, 0);
  for (std::size_t c = 0; c < n; ++c)
  {
    new_column[order[c]] = c;
    widths[c / slice_height] = std::max(widths[c / slice_height], joined.length(order[c]));
  }
  aggregates.resize(fine.first_ghost());
  for (unsigned &aggregate : aggregates)
    aggregate = aggregate == no_aggregate ? aggregate : new_column[aggregate];
  auto coarse =
      std::make_shared<Network>(nodes, add_ghost_aggregates(fine, *nodes, aggregates), widths, fine.unit());
  for (std::size_t k = 0; k < old_ghosts.size(); ++k)
    if (old_ghosts[k] != no_aggregate)
      new_column[old_ghosts[k]] = aggregates[fine.first_ghost() + k];

  for (std::size_t k = 0; k < joined.starts.back(); ++k)
  {
    joined.columns[k] = new_column[joined.columns[k]];
    joined.conductances[k] *= fine.unit();
  }
  for (std::size_t c = 0; c < n; ++c)
  {
    const std::size_t old = order[c], first = joined.starts[old];
    coarse->set_node(c, fine.unit() * joined.grounds[old], &joined.columns[first], &joined.conductances[first],
                     joined.length(old));
  }
  coarse->finish();
  return coarse;
}
} // namespace

BlockPositions::BlockPositions(const std::array<int, 3> &extents)
{
  for (unsigned k = 0; k < 3; ++k)
  {
    unsigned n_bits = 0;
    while ((extents[k] - 1) >> n_bits > 0)
      ++n_bits;
    shifts[k + 1] = shifts[k] + n_bits;
    next_bits |= n_bits > 0 ? Position{1} << shifts[k] : 0;
  }
}

void BlockPositions::widen()
{
  inside_block |= next_bits;
  next_bits = next_bits << 1U & ~inside_block & ((Position{1} << shifts[3]) - 1);
}

CoarseNetwork coarsen_in_blocks(const Network &fine, BlockPositions &positions)
{
  positions.widen();
  CoarseNetwork coarse;
  fine.with_exact_links(
      [&](const auto &links)
      {
        coarse.aggregates = find_roots(fine, links, positions);
        positions.of_node = number_aggregates(coarse.aggregates, positions);
        const auto nodes = std::make_shared<Partition>(fine.space().communicator(), positions.of_node.size());
        const std::size_t n_ghosts = add_ghost_aggregates(fine, *nodes, coarse.aggregates)->ghosts().size();
        JoinedLinks joined =
            join_links(fine, links, coarse.aggregates, nodes->local_size(), nodes->local_size() + n_ghosts);
        const Buffer<unsigned> order = sort_by_length(joined);
        coarse.network = pack(fine, std::move(joined), order, nodes, coarse.aggregates);
        const Buffer<BlockPositions::Position> unsorted = positions.of_node;
        for (std::size_t c = 0; c < order.size(); ++c)
          positions.of_node[c] = unsorted[order[c]];
      });
  coarse.aggregates.resize(fine.first_ghost());
  std::replace(coarse.aggregates.begin(), coarse.aggregates.end(), no_aggregate,
               static_cast<unsigned>(coarse.network->n_places()));
  return coarse;
}
} // namespace strata
