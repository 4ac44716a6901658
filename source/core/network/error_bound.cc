#include "network/error_bound.h"
#include "base/ranges.h"

#include <map>

namespace strata
{
NetworkErrorBound::NetworkErrorBound(const Network &network) : nodes(network.nodes())
{
  // Each rank grows trees as far as it can alone. Then all join those, which lie along the borders between them.
  const auto ground = static_cast<std::uint32_t>(network.size());
  Buffer<WeightedEdge> edges;
  edges.reserve(3 * network.size());
  Vector to_outside(network.size() + 1, 0);
  network.with_exact_links(
      [&](const auto &links)
      {
        for (std::uint32_t i = 0; i < ground; ++i)
        {
          if (links.ground(i) > 0)
            edges.push_back({i, ground, network.unit() * links.ground(i)});
          links.for_each_link(i,
                              [&](const std::uint32_t j, const double w)
                              {
                                if (j >= ground)
                                  to_outside[i] = std::max(to_outside[i], network.unit() * w);
                                else if (j > i && w > 0)
                                  edges.push_back({i, j, network.unit() * w});
                              });
        }
      });
  own.emplace(edges, std::move(to_outside));

  Vector depths(network.size() + 1, 0);
  for (auto step = own->steps.rbegin(); step != own->steps.rend(); ++step)
  {
    depths[step->node] = depths[step->parent] + 1 / step->weight;
    bottleneck = std::min(bottleneck, step->weight);
  }
  const Partition trees(nodes->communicator(), own->n_trees);
  first_tree = trees.first();
  n_trees = trees.n_unknowns();
  join_trees(nodes->communicator().all_gather(find_bridges(network, edges, depths)), depths);
}

std::uint32_t NetworkErrorBound::tree_of(const std::size_t node) const
{
  return own->trees[node] == own->trees.back() ? n_trees : first_tree + own->trees[node];
}

/// This rank's strongest edge between each two trees.
std::vector<NetworkErrorBound::Bridge> NetworkErrorBound::find_bridges(const Network &network,
                                                                       const Buffer<WeightedEdge> &inner,
                                                                       const Vector &depths) const
{
  struct End
  {
    std::uint32_t tree;
    GlobalIndex node;
    double depth;
  };

  const auto end_at = [&](const std::size_t i) {
    return End{tree_of(i), i < network.size() ? network.node_at(i) : -1, depths[i]};
  };
  std::map<std::pair<std::uint32_t, std::uint32_t>, Bridge> strongest;
  const auto offer = [&](const End &a, const End &b, const double weight)
  {
    if (Bridge &known = strongest[std::minmax(a.tree, b.tree)]; a.tree != b.tree && weight > known.edge.weight)
      known = {{a.tree, b.tree, weight}, a.node, b.node, a.depth + b.depth};
  };
  for (const WeightedEdge &edge : inner)
    offer(end_at(edge.first), end_at(edge.second), edge.weight);

  const std::vector<int> &shared = network.halo().shared();
  std::vector<End> sent(shared.size()), ghosts(network.halo().ghosts().size());
  std::transform(shared.begin(), shared.end(), sent.begin(), end_at);
  auto places = consecutive<int>(shared.size());
  network.halo().fill(sent.data(), places, ghosts.data());
  network.with_exact_links(
      [&](const auto &links)
      {
        for (const int i : shared)
          links.for_each_link(i,
                              [&](const std::size_t j, const double w)
                              {
                                if (j >= network.first_ghost() && network.node_at(j) > network.node_at(i))
                                  offer(end_at(i), ghosts[j - network.first_ghost()], network.unit() * w);
                              });
      });
  std::vector<Bridge> found;
  for (const auto &[trees, bridge] : strongest)
    if (bridge.edge.weight > 0)
      found.push_back(bridge);
  return found;
}

void NetworkErrorBound::join_trees(const std::vector<Bridge> &all, const Vector &depths)
{
  Buffer<WeightedEdge> edges;
  std::map<std::pair<std::uint32_t, std::uint32_t>, const Bridge *> between;
  for (const Bridge &bridge : all)
  {
    edges.push_back(bridge.edge);
    const Bridge *&known = between[std::minmax(bridge.edge.first, bridge.edge.second)];
    known = known == nullptr || bridge.edge.weight > known->edge.weight ? &bridge : known;
  }
  of_trees.emplace(edges, Vector(n_trees + 1, 0));
  for (const StrongestForest::Step &step : of_trees->steps)
  {
    Bridge &bridge = bridges.emplace_back(*between.at(std::minmax(step.node, step.parent)));
    if (bridge.edge.first != step.node)
      std::swap(bridge.first_node, bridge.second_node);
    bottleneck = std::min(bottleneck, step.weight);
  }

  Vector of_roots(n_trees + 1, 0);
  for (std::size_t k = bridges.size(); k-- > 0;)
    of_roots[of_trees->steps[k].node] =
        of_roots[of_trees->steps[k].parent] + 1 / bridges[k].edge.weight + bridges[k].approaches;
  for (std::size_t i = 0; i < nodes->local_size(); ++i)
    total_resistance += depths[i] + of_roots[tree_of(i)];
  total_resistance = nodes->communicator().sum(total_resistance);
  bottleneck = nodes->communicator().min(bottleneck);
}

double NetworkErrorBound::operator()(const Vector &residual) const
{
  Vector flows = residual, of_tree(n_trees + 1, 0);
  flows.push_back(0);
  for (std::size_t i = 0; !bridges.empty() && i < residual.size(); ++i)
    of_tree[tree_of(i)] += residual[i];
  nodes->communicator().sum_in_place(of_tree.data(), of_tree.size());
  of_trees->pass_to_roots(of_tree);
  double on_bridges = 0, in_trees = 0;
  for (std::size_t k = 0; k < bridges.size(); ++k)
  {
    const double flow = of_tree[of_trees->steps[k].node];
    on_bridges += flow * flow / bridges[k].edge.weight;
    for (const auto &[node, sign] : {std::pair{bridges[k].first_node, -1}, {bridges[k].second_node, 1}})
      if (nodes->owns(node))
        flows[node - nodes->first()] += sign * flow;
  }
  own->pass_to_roots(flows);
  for (const StrongestForest::Step &step : own->steps)
    in_trees += flows[step.node] * flows[step.node] / step.weight;
  const double energy = on_bridges + nodes->communicator().sum(in_trees);
  return std::sqrt(energy) * std::sqrt(total_resistance / static_cast<double>(nodes->n_unknowns()));
}
} // namespace strata
