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

void Network::copy_to_double() const
{
  in_double.of_links.assign(in_single.of_links.begin(), in_single.of_links.end());
  in_double.to_ground.assign(in_single.to_ground.begin(), in_single.to_ground.end());
}

template <typename Number>
const Conductances<Number> &Network::conductances() const
{
  if constexpr (std::is_same_v<Number, float>)
    return in_single;
  else
  {
    if (in_double.to_ground.empty())
      copy_to_double();
    return in_double;
  }
}

template const Conductances<float> &Network::conductances() const;
template const Conductances<double> &Network::conductances() const;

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

template <typename Stored>
double Network::at_node(const Conductances<Stored> &values, const std::size_t node, const Vector &x,
                        const std::vector<double> &at_ghosts, const double sign) const
{
  double sum = values.to_ground[node] * x[node];
  for_each_link(values, node,
                [&](const std::size_t place, const double conductance) {
                  sum += conductance * (x[node] + sign * (place < n_own ? x[place] : at_ghosts[place - n_padded]));
                });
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
  with_exact_conductances(
      [&](const auto &values)
      {
        const auto scale = Lanes<double>::all(unit_conductance);
        for (std::size_t s = 0, first = 0; s < n_slices(); ++s, first += slice_height)
          if ((reach[s] & outside) == 0)
            (scale * outflow(values, s, x.data())).store(result.data() + first);
          else
            for (std::size_t node = first; node < std::min(first + slice_height, n_own); ++node)
              result[node] = at_node(values, node, x, at_ghosts, -1);
      });
}

void Network::apply_absolute(const Vector &x, Vector &result) const
{
  check_length(result, n_own);
  const std::vector<double> at_ghosts = ghost_values(x);
  with_exact_conductances(
      [&](const auto &values)
      {
        for (std::size_t node = 0; node < n_own; ++node)
          result[node] = at_node(values, node, x, at_ghosts, 1);
      });
}

Vector Network::diagonal() const
{
  Vector sums(n_padded);
  with_exact_conductances(
      [&](const auto &values)
      {
        using Slice = Lanes<double>;
        for (std::size_t s = 0; s < n_slices(); ++s)
        {
          Slice sum = Slice::convert(&values.to_ground[s * slice_height]);
          for (std::size_t group = starts[s]; group < starts[s + 1]; ++group)
            sum = sum + Slice::convert(&values.of_links[group * slice_height]);
          (Slice::all(unit_conductance) * sum).store(&sums[s * slice_height]);
        }
      });
  sums.resize(n_own);
  return sums;
}

SparseMatrixPtr to_sparse_matrix(const Network &network)
{
  const Vector diagonal = network.diagonal();
  CompressedRows rows(network.nodes(), network.nodes());
  for (std::size_t i = 0; i < network.size(); ++i, rows.end_row())
  {
    rows.append(network.node_at(i), diagonal[i]);
    network.for_each_link(network.conductances<double>(), i,
                          [&](const std::size_t place, const double conductance)
                          {
                            if (conductance > 0)
                              rows.add(network.node_at(place), -network.unit() * conductance);
                          });
  }
  return rows.finish();
}
} // namespace strata
