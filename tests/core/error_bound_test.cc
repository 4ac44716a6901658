// Two ranks: *
// Three ranks: *

#include "network/error_bound.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace strata::test
{
namespace
{
/// The conductances from each node to others, and under its own number to the ground.
using LinkTable = std::vector<std::map<GlobalIndex, double>>;

void add_link(LinkTable &table, const GlobalIndex a, const GlobalIndex b, const double conductance)
{
  table[a][b] = table[b][a] = conductance;
}

Network network_of(const LinkTable &table)
{
  const Communicator all(MPI_COMM_WORLD);
  const auto nodes = std::make_shared<Partition>(all, table.size() * (all.rank() + 1) / all.size() -
                                                          table.size() * all.rank() / all.size());
  std::vector<GlobalIndex> ghosts;
  for (GlobalIndex node = 0; node < static_cast<GlobalIndex>(table.size()); ++node)
    if (!nodes->owns(node) && std::any_of(table[node].begin(), table[node].end(),
                                          [&](const auto &link) { return nodes->owns(link.first); }))
      ghosts.push_back(node);
  const std::size_t n = nodes->local_size();
  constexpr unsigned most_links = 20;
  Network network(nodes, std::make_shared<Halo>(*nodes, ghosts),
                  std::vector(in_whole_slices(n) / slice_height, most_links), 1);
  for (std::size_t i = 0; i < n; ++i)
  {
    std::map<GlobalIndex, double> links = table[nodes->first() + i];
    const double ground = std::exchange(links[nodes->first() + i], 0);
    std::vector<unsigned> columns;
    std::vector<double> conductances;
    for (const auto &[other, conductance] : links)
    {
      columns.push_back(nodes->owns(other)
                            ? other - nodes->first()
                            : n + (std::find(ghosts.begin(), ghosts.end(), other) - ghosts.begin()));
      conductances.push_back(conductance);
    }
    network.set_node(i, ground, columns.data(), conductances.data(), columns.size());
  }
  network.finish();
  return network;
}

/// The bound over the true root mean square of an error.
double overestimate(const Network &network, const std::function<double(GlobalIndex)> &error_at)
{
  Vector error, residual(network.size());
  for (std::size_t i = 0; i < network.size(); ++i)
    error.push_back(error_at(network.node_at(i)));
  network.apply(error, residual);
  const NetworkErrorBound bound(network);
  const Space &space = network.space();
  EXPECT_LE(bound.lowest_eigenvalue() * space.dot(error, error), space.dot(error, residual));
  return bound(residual) * std::sqrt(space.n_unknowns()) / space.norm(error);
}
} // namespace

TEST(ErrorBound, ItHoldsOnRandomNetworksOfAnyContrast)
{
  std::mt19937 random(31);
  std::uniform_real_distribution<double> uniform;
  for (unsigned trial = 0; trial < 100; ++trial)
  {
    LinkTable table(3 + random() % 60);
    std::vector<GlobalIndex> order(table.size());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    const auto conductance = [&] { return std::pow(10, -uniform(random) * (trial % 13)); };
    // Each node has a way to the ground.
    for (std::size_t k = 0; k < order.size(); ++k)
      for (unsigned n = 0; n <= trial % 2; ++n)
        add_link(table, order[k], order[k - random() % std::min<std::size_t>(k + 1, 6) * (k % 9 > 0 ? 1 : 0)],
                 conductance());
    const Network network = network_of(table);
    const double cut = uniform(random) * static_cast<double>(table.size());
    EXPECT_GE(overestimate(network, [](GlobalIndex) { return 1; }), 1 - 1e-9) << trial;
    EXPECT_GE(overestimate(network, [&](const GlobalIndex node) { return node <= cut ? 1 : 0; }), 1 - 1e-9)
        << trial;
    EXPECT_GE(overestimate(network, [](const GlobalIndex node) { return std::cos(node); }), 1 - 1e-9) << trial;
  }
}

TEST(ErrorBound, ItIsExactForAStiffPieceOnOneSoftLink)
{
  LinkTable table(40);
  for (GlobalIndex node = 1; node < 40; ++node)
    add_link(table, node - 1, node, 1 + node % 3);
  add_link(table, 17, 17, 1e-12);
  EXPECT_NEAR(overestimate(network_of(table), [](GlobalIndex) { return 3; }), 1, 1e-9);
}
} // namespace strata::test
