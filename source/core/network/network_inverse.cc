#include "network/network_cycle.h"

#include "base/disjoint_sets.h"

#include <strata/algebra/builders.h>

namespace strata
{
std::unique_ptr<Operator> invert_network(const Network &network, CoarseSolver solver)
{
  const Partition &nodes = network.space();
  const auto ground = static_cast<GlobalIndex>(nodes.n_unknowns());
  std::vector<MatrixEntry> links;
  for (std::size_t i = 0; i < network.size(); ++i)
  {
    const GlobalIndex node = nodes.first() + static_cast<int>(i);
    const auto add = [&](const GlobalIndex other, const double conductance)
    {
      if (conductance > 0)
        links.push_back({node, other, conductance});
    };
    network.with_exact_links(
        [&](const auto &own)
        {
          add(ground, own.ground(i));
          own.for_each_link(i, [&](const std::size_t place, const double w) { add(network.node_at(place), w); });
        });
  }
  DisjointSets pieces(ground + 1);
  for (const MatrixEntry &link : nodes.communicator().all_gather(links))
    pieces.join(link.row, link.column);

  CompressedRows rows(network.nodes(), network.nodes());
  auto link = links.begin();
  for (GlobalIndex node = nodes.first(); nodes.owns(node); ++node, rows.end_row())
  {
    double diagonal = 0;
    for (; link != links.end() && link->row == node; ++link)
    {
      diagonal += link->value;
      if (link->column != ground)
        rows.add(link->column, -link->value);
    }
    const bool is_tied =
        static_cast<GlobalIndex>(pieces.find(node)) == node && pieces.find(ground) != pieces.find(node);
    // The last factor keeps the pivots positive where rounding the diagonal loses all that holds a stiff island.
    rows.add(node, diagonal == 0 ? 1 : (is_tied ? 2 : 1 + 1e-14) * diagonal);
  }
  solver.is_singular = false;
  return solver.invert(rows.finish());
}
} // namespace strata
