#pragma once

#include "algebra/halo.h"
#include "network/coded_links.h"

#include <strata/algebra/sparse_matrix.h>

// A network of conductors is a matrix in difference form:
//
//   (Ax)_i = sum_j w_ij (x_i - x_j) + g_i x_i,
//
// with a conductance w_ij >= 0 on each link, and g_i >= 0 from each node to the ground. It has no diagonal to
// round. So a constant costs exactly nothing on a stiff island, even in single precision.

namespace strata
{
/// The numbers of a network in one precision, as multiples of its unit.
template <typename Number>
struct Conductances
{
  Buffer<Number> of_links, to_ground;
};

/// Those numbers with the neighbours that they belong to. It has the functions of CodedLinks, so that all that
/// works on a network is written once for both.
template <typename Stored>
struct StoredLinks
{
  using Scalar = Stored;

  unsigned width(const std::size_t slice) const { return starts[slice + 1] - starts[slice]; }

  Stored ground(const std::size_t node) const { return values.to_ground[node]; }

  template <typename Visit>
  void for_each_link(const std::size_t node, const Visit &visit) const
  {
    const std::size_t slice = node / slice_height, end = std::size_t{starts[slice + 1]} * slice_height;
    for (std::size_t at = std::size_t{starts[slice]} * slice_height + node % slice_height; at < end;
         at += slice_height)
      visit(neighbours[at], values.of_links[at]);
  }

  template <typename Number>
  Lanes<Number> grounds(const std::size_t slice) const
  {
    return Lanes<Number>::convert(values.to_ground.data() + slice * slice_height);
  }

  /// The direction is that in which the caller goes through the slices.
  template <int direction, typename Number, typename Visit>
  [[gnu::always_inline]] void for_each_group(const std::size_t slice, const Number *x, const Visit &visit) const
  {
    constexpr std::ptrdiff_t lookahead = direction * 48 * slice_height;
    const unsigned *places = neighbours + std::size_t{starts[slice]} * slice_height;
    const Stored *links = values.of_links.data() + std::size_t{starts[slice]} * slice_height;
    for (unsigned n = width(slice); n > 0; --n, places += slice_height, links += slice_height)
    {
      prefetch(places, lookahead);
      prefetch(links, lookahead);
      visit(Lanes<Number>::convert(links), Lanes<Number>::gather(x, places));
    }
  }

  const unsigned *starts, *neighbours;
  const Conductances<Stored> &values;
};

/// Ax in a slice.
template <int direction = 1, typename Links, typename Number>
[[gnu::always_inline]] inline Lanes<Number> outflow(const Links &links, const std::size_t slice, const Number *x)
{
  using Slice = Lanes<Number>;
  const Slice own = Slice::load(x + slice * slice_height);
  Slice sum = links.template grounds<Number>(slice) * own;
  links.template for_each_group<direction>(
      slice, x, [&](const Slice &w, const Slice &other) { sum = sum + w * (own - other); });
  return sum;
}

/// The diagonal of A in a slice. x may be any array with a number for each place, and is not read.
template <typename Links, typename Number>
[[gnu::always_inline]] inline Lanes<Number> diagonal_in(const Links &links, const std::size_t slice,
                                                        const Number *x)
{
  Lanes<Number> sum = links.template grounds<Number>(slice);
  links.template for_each_group<1>(
      slice, x, [&](const Lanes<Number> &w, const Lanes<Number> & /*other*/) { sum = sum + w; });
  return sum;
}

/// The nodes are in slices, whose links are padded to one number for each node. A *place* is the number of a node
/// on its rank. Those of other ranks follow after the last slice.
class Network final : public Matrix
{
public:
  /// With no links yet, but room for so many at each node of each slice.
  Network(std::shared_ptr<const Partition> nodes, std::shared_ptr<const Halo> halo,
          const std::vector<unsigned> &widths, double unit);

  /// A finished one.
  Network(std::shared_ptr<const Partition> nodes, std::shared_ptr<const Halo> halo, CodedLinks links, double unit);

  /// Each node must be set once, with at most the links that its slice has room for. A column counts this rank's
  /// nodes and then its ghosts, as in a SparseMatrix. A link to the node itself must have the conductance 0.
  void set_node(const std::size_t node, const double ground, const unsigned *columns, const double *links,
                const unsigned n_links)
  {
    const auto is_exact = [&](const double conductance)
    {
      const double value = conductance * inverse_unit;
      return static_cast<int>(std::abs(value - static_cast<float>(value)) <= 1e-15 * value);
    };
    if (is_single_exact &&
        std::accumulate(links, links + n_links, is_exact(ground),
                        [&](const int all, const double link) { return all & is_exact(link); }) == 0)
    {
      copy_to_double();
      is_single_exact = false;
    }
    const std::size_t first = first_link(node), end = std::size_t{starts[node / slice_height + 1]} * slice_height;
    const auto store = [&](auto &values)
    {
      values.to_ground[node] = ground * inverse_unit;
      for (std::size_t k = 0; k < n_links; ++k)
        values.of_links[first + k * slice_height] = links[k] * inverse_unit;
    };
    store(in_single);
    if (!is_single_exact)
      store(in_double);
    for (std::size_t k = 0; k < n_links; ++k)
      neighbours[first + k * slice_height] = columns[k] + (columns[k] < n_own ? 0 : n_padded - n_own);
    for (std::size_t at = first + std::size_t{n_links} * slice_height; at < end; at += slice_height)
      neighbours[at] = node;
  }

  /// After all of those, and before anything else.
  void finish();

  const Partition &space() const override { return *partition; }

  void apply(const Vector &x, Vector &result) const override;
  void apply_absolute(const Vector &x, Vector &result) const override;
  Vector diagonal() const override;

  const std::shared_ptr<const Partition> &nodes() const { return partition; }

  const Halo &halo() const { return *ghosts; }

  double unit() const { return unit_conductance; }

  std::size_t size() const { return n_own; }

  std::size_t n_slices() const { return n_padded / slice_height; }

  std::size_t first_ghost() const { return n_padded; }

  std::size_t n_places() const { return n_padded + ghosts->ghosts().size(); }

  GlobalIndex node_at(const std::size_t place) const
  {
    return place < n_own ? partition->first() + static_cast<int>(place) : halo().ghosts()[place - n_padded];
  }

  /// Whether the slice has a link to an earlier one, and to anything else.
  bool looks_back(const std::size_t slice) const { return (reach[slice] & backward) != 0; }

  bool looks_ahead(const std::size_t slice) const { return (reach[slice] & forward) != 0; }

  /// Calls work(links) with the smallest form that has all the digits.
  template <typename Work>
  void with_exact_links(const Work &work) const
  {
    coded ? work(*coded) : is_single_exact ? work(stored(in_single)) : work(stored(in_double));
  }

  /// The same with one that has at least those of this type.
  template <typename Number, typename Work>
  void with_links(const Work &work) const
  {
    if constexpr (std::is_same_v<Number, float>)
      coded ? work(*coded) : work(stored(in_single));
    else
      with_exact_links(work);
  }

  bool is_coded() const { return coded.has_value(); }

  /// If it is set, all links lead from a node before this one to one that is not, on whichever ranks those are.
  std::optional<std::size_t> n_red;

private:
  static constexpr unsigned char backward = 1, forward = 2, outside = 4;

  std::size_t first_link(const std::size_t node) const
  {
    return std::size_t{starts[node / slice_height]} * slice_height + node % slice_height;
  }

  template <typename Number>
  StoredLinks<Number> stored(const Conductances<Number> &values) const
  {
    return {starts.data(), neighbours.data(), values};
  }

  void copy_to_double();
  std::vector<double> ghost_values(const Vector &x) const;

  /// sum_j w_ij (x_i + sign x_j) + g_i x_i, one node at a time.
  template <typename Links>
  double at_node(const Links &links, std::size_t node, const Vector &x, const std::vector<double> &at_ghosts,
                 double sign) const;

  std::shared_ptr<const Partition> partition;
  std::shared_ptr<const Halo> ghosts;
  std::size_t n_own, n_padded;
  double unit_conductance, inverse_unit;
  std::vector<unsigned> starts;
  Buffer<unsigned> neighbours;
  std::vector<unsigned char> reach;
  Conductances<float> in_single;
  Conductances<double> in_double;
  /// As in an image with one conducting phase. That halves the memory.
  bool is_single_exact = true;
  /// In the place of all those.
  std::optional<CodedLinks> coded;
};

/// The same matrix in compressed rows. Collective.
SparseMatrixPtr to_sparse_matrix(const Network &network);
} // namespace strata
