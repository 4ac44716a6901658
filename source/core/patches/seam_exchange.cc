#include "patches/seam_exchange.h"

#include "base/ranges.h"

namespace strata
{
SeamExchange::SeamExchange(const std::vector<Seam> &seams, const Mesh &patch_mesh, const CellShares &shares,
                           const std::function<std::size_t(MeshIndex)> &slot_of, const int lanes,
                           const Communicator &communicator)
    : type(patch_mesh.type), lanes(lanes), communicator(communicator)
{
  // All patches agree on the order of a seam's nodes, since they go by the numbers of its vertices.
  const PatchTiling tiling{type.dimension, 1, type.shape};
  std::map<std::vector<unsigned>, std::uint32_t> numbers;
  const auto orientation_of = [&](const SeamSide &side)
  {
    std::vector<unsigned> vertices = PatchTiling::vertex_list(tiling.vertices_of_class(side.node_class));
    boost::sort(vertices, [&](const unsigned a, const unsigned b)
                { return patch_mesh.vertex_of(side.patch, a) < patch_mesh.vertex_of(side.patch, b); });
    const auto [known, is_new] = numbers.try_emplace(vertices, orientations.size());
    if (is_new)
      orientations.push_back(vertices);
    return known->second;
  };

  for (const Seam &seam : seams)
  {
    if (seam.sides.size() == 1 || seam.dirichlet != not_dirichlet)
      continue;
    std::vector<Copy> &copies = shared_seams.emplace_back();
    for (const SeamSide &side : seam.sides)
      copies.push_back(shares.is_mine(side.patch)
                           ? Copy{-1, static_cast<std::uint32_t>(slot_of(side.patch)), orientation_of(side)}
                           : Copy{neighbour_index(shares.owner(side.patch)), 0, 0});
  }

  sort_inner_seams();
}

SeamExchange SeamExchange::rearranged(const std::function<std::size_t(std::size_t)> &new_slot,
                                      const int new_lanes) const
{
  SeamExchange other = *this;
  other.lanes = new_lanes;
  other.plans.clear();
  for (std::vector<Copy> &copies : other.shared_seams)
    for (Copy &copy : copies)
      copy.slot = copy.neighbour < 0 ? new_slot(copy.slot) : 0;
  other.sort_inner_seams();
  return other;
}

void SeamExchange::sort_inner_seams()
{
  // Seams with other ranks keep their order, which is that of the messages. The others go batch by batch.
  const auto inner =
      std::stable_partition(shared_seams.begin(), shared_seams.end(),
                            [](const std::vector<Copy> &copies)
                            { return any_of(copies, [](const Copy &copy) { return copy.neighbour >= 0; }); });
  const auto place = [&](const std::vector<Copy> &copies)
  {
    const std::vector<unsigned> &vertices = orientations[copies.front().orientation];
    VertexSet set = 0;
    for (const unsigned v : vertices)
      set |= 1U << v;
    return std::make_tuple(copies.front().slot / lanes, set, copies.front().slot);
  };
  std::sort(inner, shared_seams.end(),
            [&](const std::vector<Copy> &a, const std::vector<Copy> &b) { return place(a) < place(b); });
}

int SeamExchange::neighbour_index(const int rank)
{
  const auto known = boost::find(neighbours, rank);
  const int index = static_cast<int>(known - neighbours.begin());
  if (known == neighbours.end())
    neighbours.push_back(rank);
  return index;
}

const SeamExchange::Plan &SeamExchange::plan_for(const int n) const
{
  const auto [known, is_new] = plans.try_emplace(n);
  Plan &plan = known->second;
  if (!is_new)
    return plan;

  const PatchTiling tiling{type.dimension, n, type.shape};
  std::vector<std::vector<std::size_t>> nodes(orientations.size());
  for (std::size_t o = 0; o < orientations.size(); ++o)
    tiling.for_each_inside(tiling.frame(orientations[o]),
                           [&](const PatchTiling::Position &at) { nodes[o].push_back(tiling.node(at) * lanes); });
  const auto start_of = [&, batch_size = tiling.n_nodes() * lanes](const Copy &copy)
  { return copy.slot / lanes * batch_size + copy.slot % lanes; };

  plan.sent.resize(neighbours.size());
  plan.n_received.resize(neighbours.size());
  std::vector<std::size_t> starts;
  std::vector<std::uint32_t> places;
  for (const std::vector<Copy> &copies : shared_seams)
  {
    starts.resize(copies.size());
    places.resize(copies.size());
    std::transform(copies.begin(), copies.end(), starts.begin(), start_of);
    const auto own = boost::find_if(copies, [](const Copy &copy) { return copy.neighbour < 0; });
    for (std::size_t i = 0; i < nodes[own->orientation].size(); ++i)
    {
      for (std::size_t c = 0; c < copies.size(); ++c)
        places[c] = copies[c].neighbour < 0 ? starts[c] + nodes[copies[c].orientation][i]
                                            : plan.n_received[copies[c].neighbour]++;
      add_node(copies, places, plan);
    }
  }
  plan.pairs.shrink_to_fit();
  return plan;
}

void SeamExchange::add_node(const std::vector<Copy> &copies, const std::vector<std::uint32_t> &places, Plan &plan)
{
  const bool is_inner = all_of(copies, [](const Copy &copy) { return copy.neighbour < 0; });
  if (is_inner && copies.size() == 2)
    return plan.pairs.push_back({places[0], places[1]});

  std::vector<std::uint32_t> &list = is_inner ? plan.inner : plan.outer;
  list.push_back(copies.size());
  for (std::size_t c = 0; c < copies.size(); ++c)
  {
    if (!is_inner)
      list.push_back(1 + copies[c].neighbour);
    list.push_back(places[c]);
    // The copies of one rank stand together.
    const int neighbour = copies[c].neighbour;
    for (std::size_t own = 0;
         neighbour >= 0 && (c == 0 || copies[c - 1].neighbour != neighbour) && own < copies.size(); ++own)
      if (copies[own].neighbour < 0)
        plan.sent[neighbour].push_back(places[own]);
  }
}

template <typename Number>
void SeamExchange::sum_inner_copies(const Plan &plan, Number *values)
{
  // The copies lie too far apart for the processor to guess which come next.
  constexpr std::size_t look_ahead = 32;
  for (std::size_t i = 0; i < plan.pairs.size(); ++i)
  {
    if (i + look_ahead < plan.pairs.size())
      for (const std::uint32_t place : plan.pairs[i + look_ahead])
        __builtin_prefetch(values + place, 1);
    const auto [first, second] = plan.pairs[i];
    values[second] = values[first] += values[second];
  }
  for (auto node = plan.inner.begin(); node != plan.inner.end(); node += 1 + *node)
  {
    Number sum = 0;
    for (std::uint32_t c = 1; c <= *node; ++c)
      sum += values[node[c]];
    for (std::uint32_t c = 1; c <= *node; ++c)
      values[node[c]] = sum;
  }
}

void SeamExchange::sum_copies(const std::vector<TilingValues> &levels) const
{
  sum_copies_of(levels);
}

template <typename Number>
void SeamExchange::sum_copies_of(const std::vector<TilingValuesOf<Number>> &levels) const
{
  Communicator::Messages sends, receives;
  int n_expected = 0;
  sent.clear();
  for (std::size_t k = 0; k < neighbours.size(); ++k)
  {
    const int first_sent = static_cast<int>(sent.size()), first_expected = n_expected;
    for (const TilingValuesOf<Number> &level : levels)
    {
      n_expected += plan_for(level.n).n_received[k];
      for (const std::uint32_t place : plan_for(level.n).sent[k])
        sent.push_back(level.values[place]);
    }
    sends.push_back({neighbours[k], first_sent, static_cast<int>(sent.size()) - first_sent});
    receives.push_back({neighbours[k], first_expected, n_expected - first_expected});
  }
  received.resize(n_expected);
  communicator.pass_messages(sent.data(), sends, received.data(), receives, sizeof(double),
                             [&]
                             {
                               for (const TilingValuesOf<Number> &level : levels)
                                 sum_inner_copies(plan_for(level.n), level.values);
                             });
  if (neighbours.empty())
    return;

  std::vector<const double *> sources{nullptr};
  for (const Communicator::Message &message : receives)
    sources.push_back(received.data() + message.first);
  for (const TilingValuesOf<Number> &level : levels)
  {
    const Plan &plan = plan_for(level.n);

    for (auto node = plan.outer.begin(); node != plan.outer.end(); node += 1 + 2 * *node)
    {
      double sum = 0;
      for (std::uint32_t c = 0; c < *node; ++c)
        sum += node[1 + 2 * c] == 0 ? level.values[node[2 + 2 * c]] : sources[node[1 + 2 * c]][node[2 + 2 * c]];
      for (std::uint32_t c = 0; c < *node; ++c)
        if (node[1 + 2 * c] == 0)
          level.values[node[2 + 2 * c]] = static_cast<Number>(sum);
    }
    for (std::size_t k = 0; k < neighbours.size(); ++k)
      sources[1 + k] += plan.n_received[k];
  }
}

template void SeamExchange::sum_copies_of(const std::vector<TilingValuesOf<double>> &) const;
template void SeamExchange::sum_copies_of(const std::vector<TilingValuesOf<float>> &) const;
} // namespace strata
