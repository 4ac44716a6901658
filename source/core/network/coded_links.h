#pragma once

#include "multilevel/lanes.h"

#include <strata/algebra/vector.h>

#include <optional>
#include <tuple>

namespace strata
{
/// The links of an image with a few phases, in 12.5 bytes a node. Its conductances take few values, so those of
/// four nodes in one direction are a code for an entry of a table. And the neighbours of a slice in one direction
/// lie close together, so a byte tells each from the first.
class CodedLinks
{
public:
  using Scalar = double;
  static constexpr unsigned most_links = 6;

  class Builder;

  unsigned width(std::size_t /*slice*/) const { return n_links; }

  double ground(const std::size_t node) const { return entry(slices[node / slice_height], most_links, node); }

  /// Calls visit(place, conductance) for each direction. Where there is no link, that is the node itself and 0.
  template <typename Visit>
  void for_each_link(const std::size_t node, const Visit &visit) const
  {
    const Slice &slice = slices[node / slice_height];
    const std::size_t lane = node % slice_height;
    const bool is_wide = forms[node / slice_height] == Form::wide;
    for (unsigned k = 0; k < n_links; ++k)
    {
      const double conductance = entry(slice, k, node);
      const unsigned place = is_wide ? wide[slice.bases[0]][k][lane] : slice.bases[k] + slice.offsets[k][lane];
      visit(conductance > 0 ? place : static_cast<unsigned>(node), conductance);
    }
  }

  /// Bounds on the places that the links of a slice lead to.
  std::pair<unsigned, unsigned> reach(std::size_t slice) const;

  template <typename Number>
  Lanes<Number> grounds(const std::size_t slice) const
  {
    return decoded<Number>(slices[slice], most_links);
  }

  /// Calls visit(conductances, values of x at the other ends) for each direction.
  template <int direction, typename Number, typename Visit>
  [[gnu::always_inline]] void for_each_group(const std::size_t number, const Number *x, const Visit &visit) const
  {
    const Slice &slice = slices[number];
    prefetch(&slice, direction * 12);
    prefetch(slice.codes.data(), direction * 12 * static_cast<int>(sizeof(Slice) / sizeof(slice.codes[0])));
    if (forms[number] == Form::near)
      for (unsigned k = 0; k < n_links; ++k)
        visit(decoded<Number>(slice, k), Lanes<Number>::gather(x + slice.bases[k], slice.offsets[k].data()));
    else
      for (unsigned k = 0; k < n_links; ++k)
        visit(decoded<Number>(slice, k), forms[number] == Form::in_row
                                             ? Lanes<Number>::load(x + slice.bases[k])
                                             : Lanes<Number>::gather(x, wide[slice.bases[0]][k].data()));
  }

private:
  template <typename Item>
  using ByLink = std::array<std::array<Item, slice_height>, most_links>;

  struct Slice
  {
    std::array<std::uint32_t, most_links> bases;
    ByLink<std::uint8_t> offsets;
    /// For each half. The last are for the ground.
    std::array<std::array<std::uint16_t, 2>, most_links + 1> codes;
  };

  enum class Form : unsigned char
  {
    near,
    /// The neighbours follow one another, as they do away from the void.
    in_row,
    /// They are too far apart for a byte, and the first base is their position in a list of such slices.
    wide
  };

  double entry(const Slice &slice, const unsigned k, const std::size_t node) const
  {
    return in_double[4 * std::size_t{slice.codes[k][node / 4 % 2]} + node % 4];
  }

  template <typename Number>
  Lanes<Number> decoded(const Slice &slice, const unsigned k) const
  {
    const Number *table = std::get<const Number *>(std::tuple(in_single.data(), in_double.data()));
    return Lanes<Number>::join(table + 4 * std::size_t{slice.codes[k][0]},
                               table + 4 * std::size_t{slice.codes[k][1]});
  }

  unsigned n_links = 0;
  Buffer<Slice> slices;
  std::vector<Form> forms;
  std::vector<ByLink<unsigned>> wide;
  Buffer<float> in_single;
  Buffer<double> in_double;
};

/// It takes the nodes in two ascending streams: those before a given one, and the others.
class CodedLinks::Builder
{
public:
  Builder(std::size_t n_nodes, std::size_t first_of_second, unsigned n_links, double unit);

  /// As Network::set_node().
  void set_node(const std::size_t node, const double ground, const unsigned *columns, const double *links,
                unsigned /*n_links*/)
  {
    const std::size_t slice = node / slice_height, lane = node % slice_height;
    Open &open = opened[slice < mixed_slice ? 0 : slice == mixed_slice ? 1 : 2];
    for (unsigned k = 0; k < result.n_links; ++k)
    {
      open.places[k][lane] = columns[k] + (columns[k] < n_nodes ? 0 : in_whole_slices(n_nodes) - n_nodes);
      open.values[k][lane] = links[k] * inverse_unit;
    }
    open.values[most_links][lane] = ground * inverse_unit;
    if (++open.n_set == std::min<std::size_t>(slice_height, n_nodes - slice * slice_height))
      close(slice, open);
  }

  /// Nothing if the conductances take too many values.
  std::optional<CodedLinks> finish();

private:
  struct Open
  {
    ByLink<unsigned> places{};
    std::array<std::array<double, slice_height>, most_links + 1> values{};
    std::size_t n_set = 0;
  };

  void close(std::size_t number, Open &open);
  std::uint16_t code_of(const double *four);

  std::size_t n_nodes, mixed_slice;
  double inverse_unit;
  std::array<Open, 3> opened;
  /// An open hash table of the codes, counted from 1.
  std::vector<std::uint16_t> known;
  bool is_full = false;
  CodedLinks result;
};
} // namespace strata
