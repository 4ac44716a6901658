#include "network/coded_links.h"

#include <limits>

namespace strata
{
namespace
{
constexpr std::size_t most_codes = 30000;
}

std::pair<unsigned, unsigned> CodedLinks::reach(const std::size_t number) const
{
  const Slice &slice = slices[number];
  unsigned lowest = std::numeric_limits<unsigned>::max(), highest = 0;
  for (unsigned k = 0; k < n_links; ++k)
    if (forms[number] == Form::wide)
    {
      const auto [low, high] = std::minmax_element(wide[slice.bases[0]][k].begin(), wide[slice.bases[0]][k].end());
      std::tie(lowest, highest) = std::pair(std::min(lowest, *low), std::max(highest, *high));
    }
    else if (slice.codes[k][0] + slice.codes[k][1] > 0)
    {
      lowest = std::min(lowest, slice.bases[k]);
      highest =
          std::max(highest, slice.bases[k] + *std::max_element(slice.offsets[k].begin(), slice.offsets[k].end()));
    }
  return {lowest, highest};
}

CodedLinks::Builder::Builder(const std::size_t n_nodes, const std::size_t first_of_second, const unsigned n_links,
                             const double unit)
    : n_nodes(n_nodes), mixed_slice(first_of_second / slice_height), inverse_unit(1 / unit), known(1U << 16U, 0)
{
  result.n_links = n_links;
  result.slices.resize(in_whole_slices(n_nodes) / slice_height);
  result.forms.resize(result.slices.size());
  // The code 0 is for no links.
  code_of(opened[0].values[0].data());
}

std::uint16_t CodedLinks::Builder::code_of(const double *four)
{
  std::array<std::uint64_t, 4> bits{}, other{};
  std::memcpy(bits.data(), four, sizeof(bits));
  const auto folded = [&](const unsigned k) { return bits[k] ^ bits[k] >> 31U; };
  auto slot = static_cast<std::uint16_t>((folded(0) * 0x9E3779B97F4A7C15U + folded(1) * 0xBF58476D1CE4E5B9U +
                                          folded(2) * 0x94D049BB133111EBU + folded(3) * 0xD6E8FEB86659FD93U) >>
                                         48U);
  for (; known[slot] != 0; ++slot)
    if (std::memcpy(other.data(), &result.in_double[4 * (known[slot] - std::size_t{1})], sizeof(other));
        ((other[0] ^ bits[0]) | (other[1] ^ bits[1]) | (other[2] ^ bits[2]) | (other[3] ^ bits[3])) == 0)
      return known[slot] - 1;
  is_full = result.in_double.size() == 4 * most_codes;
  if (is_full)
    return 0;
  result.in_double.insert(result.in_double.end(), four, four + 4);
  return (known[slot] = result.in_double.size() / 4) - 1;
}

void CodedLinks::Builder::close(const std::size_t number, Open &open)
{
  Slice &slice = result.slices[number];
  for (unsigned k = 0; k <= most_links; ++k)
  {
    std::fill(open.values[k].begin() + open.n_set, open.values[k].end(), 0);
    slice.codes[k] = {code_of(open.values[k].data()), code_of(&open.values[k][4])};
  }
  open.n_set = 0;

  const auto first = static_cast<unsigned>(number * slice_height);
  bool is_near = true, is_in_row = true;
  std::array<unsigned, most_links> of_first_lane{};
  for (unsigned k = 0; k < result.n_links; ++k)
  {
    // A lane without a link reads some other node, and gives it no weight.
    std::array<unsigned, slice_height> &places = open.places[k];
    unsigned lowest = std::numeric_limits<unsigned>::max(), highest = 0;
    of_first_lane[k] = first;
    for (unsigned lane = 0; lane < slice_height; ++lane)
    {
      const bool is_link = open.values[k][lane] > 0;
      lowest = std::min(lowest, is_link ? places[lane] : lowest);
      highest = std::max(highest, is_link ? places[lane] : 0);
      of_first_lane[k] = is_link ? places[lane] - lane : of_first_lane[k];
    }
    slice.bases[k] = lowest <= highest ? lowest : first;
    is_near = is_near && (lowest > highest || highest - lowest <= std::numeric_limits<std::uint8_t>::max());
    is_in_row = is_in_row && std::size_t{of_first_lane[k]} + slice_height <= n_nodes;
    for (unsigned lane = 0; lane < slice_height; ++lane)
    {
      const bool is_link = open.values[k][lane] > 0;
      is_in_row &= !is_link || places[lane] == of_first_lane[k] + lane;
      places[lane] = is_link ? places[lane] : slice.bases[k];
      slice.offsets[k][lane] = static_cast<std::uint8_t>(places[lane] - slice.bases[k]);
    }
  }
  result.forms[number] = is_in_row ? Form::in_row : is_near ? Form::near : Form::wide;
  for (unsigned k = 0; is_in_row && k < result.n_links; ++k)
  {
    slice.bases[k] = of_first_lane[k];
    std::iota(slice.offsets[k].begin(), slice.offsets[k].end(), 0);
  }
  if (result.forms[number] != Form::wide)
    return;
  slice.bases[0] = result.wide.size();
  result.wide.push_back(open.places);
}

std::optional<CodedLinks> CodedLinks::Builder::finish()
{
  result.in_single.assign(result.in_double.begin(), result.in_double.end());
  return is_full ? std::nullopt : std::optional(std::move(result));
}
} // namespace strata
