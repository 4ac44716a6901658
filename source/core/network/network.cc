#include "network/network.h"

#include "base/ranges.h"

#include <strata/algebra/builders.h>

namespace strata
{
Network::Network(std::shared_ptr<const Partition> nodes, std::shared_ptr<const Halo> halo,
                 const std::vector<unsigned> &widths, const double unit)
    : partition(std::move(nodes)),
      ghosts(std::move(halo)),
      n_own(partition->local_size()),
      n_padded(in_whole_slices(n_own)),
      unit_conductance(unit),
      inverse_unit(1 / unit),
      starts(widths.size() + 1, 0)
{
  std::partial_sum(widths.begin(), widths.end(), starts.begin() + 1);
  neighbours.resize(std::size_t{starts.back()} * slice_height);
  in_single.of_links.assign(neighbours.size(), 0);
  in_single.to_ground.assign(n_padded, 0);
  for (std::size_t node = n_own; node < n_padded; ++node)
    for (std::size_t at = first_link(node); at < neighbours.size(); at += slice_height)
      neighbours[at] = node;
}

Network::Network(std::shared_ptr<const Partition> nodes, std::shared_ptr<const Halo> halo, CodedLinks links,
                 const double unit)
    : partition(std::move(nodes)),
      ghosts(std::move(halo)),
      n_own(partition->local_size()),
      n_padded(in_whole_slices(n_own)),
      unit_conductance(unit),
      inverse_unit(1 / unit),
      coded(std::move(links))
{
  for (std::size_t first = 0; first < n_padded; first += slice_height)
  {
    const auto [lowest, highest] = coded->reach(first / slice_height);
    reach.push_back((lowest < first ? backward : 0) | (highest >= first ? forward : 0) |
                    (std::max<std::size_t>(highest, first + slice_height - 1) >= n_own ? outside : 0));
  }
}

void Network::copy_to_double()
{
  in_double.of_links.assign(in_single.of_links.begin(), in_single.of_links.end());
  in_double.to_ground.assign(in_single.to_ground.begin(), in_single.to_ground.end());
}

void Network::finish()
{
  reach.resize(n_slices());
  const auto end = static_cast<int>(n_own);
  for (std::size_t s = 0; s < n_slices(); ++s)
  {
    const auto first = static_cast<int>(s * slice_height);
    std::array<int, slice_height> found{};
    for (std::size_t at = first_link(first); at < std::size_t{starts[s + 1]} * slice_height; at += slice_height)
      for (int lane = 0; lane < slice_height; ++lane)
      {
        const auto place = static_cast<int>(neighbours[at + lane]);
        found[lane] |= (place < first ? backward : 0) | (place >= first && place != first + lane ? forward : 0) |
                       (place >= end ? outside : 0);
      }
    reach[s] = boost::accumulate(found, first + slice_height > end ? outside : 0, std::bit_or());
  }
}

template <typename Links>
double Network::at_node(const Links &links, const std::size_t node, const Vector &x,
                        const std::vector<double> &at_ghosts, const double sign) const
{
  double sum = links.ground(node) * x[node];
  links.for_each_link(
      node, [&](const std::size_t place, const double conductance)
      { sum += conductance * (x[node] + sign * (place < n_own ? x[place] : at_ghosts[place - n_padded])); });
  return unit_conductance * sum;
}

std::vector<double> Network::ghost_values(const Vector &x) const
{
  check_length(x, n_own);
  std::vector<double> at_ghosts(halo().ghosts().size());
  halo().fill(x.data(), halo().shared(), at_ghosts.data());
  return at_ghosts;
}

void Network::apply(const Vector &x, Vector &result) const
{
  check_length(result, n_own);
  const std::vector<double> at_ghosts = ghost_values(x);
  with_exact_links(
      [&](const auto &links)
      {
        const auto scale = Lanes<double>::all(unit_conductance);
        for (std::size_t s = 0, first = 0; s < n_slices(); ++s, first += slice_height)
          if ((reach[s] & outside) == 0)
            (scale * outflow(links, s, x.data())).store(result.data() + first);
          else
            for (std::size_t node = first; node < std::min(first + slice_height, n_own); ++node)
              result[node] = at_node(links, node, x, at_ghosts, -1);
      });
}

void Network::apply_absolute(const Vector &x, Vector &result) const
{
  check_length(result, n_own);
  const std::vector<double> at_ghosts = ghost_values(x);
  with_exact_links(
      [&](const auto &links)
      {
        for (std::size_t node = 0; node < n_own; ++node)
          result[node] = at_node(links, node, x, at_ghosts, 1);
      });
}

Vector Network::diagonal() const
{
  Vector sums(n_places());
  with_exact_links(
      [&](const auto &links)
      {
        for (std::size_t s = 0; s < n_slices(); ++s)
          (Lanes<double>::all(unit_conductance) * diagonal_in(links, s, sums.data()))
              .store(&sums[s * slice_height]);
      });
  sums.resize(n_own);
  return sums;
}

SparseMatrixPtr to_sparse_matrix(const Network &network)
{
  const Vector diagonal = network.diagonal();
  CompressedRows rows(network.nodes(), network.nodes());
  const auto add = [&](const std::size_t place, const double conductance)
  {
    if (conductance > 0)
      rows.add(network.node_at(place), -network.unit() * conductance);
  };
  for (std::size_t i = 0; i < network.size(); ++i, rows.end_row())
  {
    rows.append(network.node_at(i), diagonal[i]);
    network.with_exact_links([&](const auto &links) { links.for_each_link(i, add); });
  }
  return rows.finish();
}
} // namespace strata
