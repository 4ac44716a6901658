#pragma once

#include <boost/pending/disjoint_sets.hpp>
#include <boost/property_map/property_map.hpp>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace strata
{
/// Union-find on the numbers from 0. A set goes by its lowest member.
class DisjointSets
{
public:
  explicit DisjointSets(const std::size_t n) : parents(n) { std::iota(parents.begin(), parents.end(), 0); }

  /// The next number, in a set of its own.
  std::uint32_t add() { return parents.emplace_back(parents.size()); }

  std::uint32_t find(const std::uint32_t member) { return sets().find_set(member); }

  /// A quick look, which finds most pairs of one large set.
  bool have_same_parent(const std::uint32_t a, const std::uint32_t b) const { return parents[a] == parents[b]; }

  /// Returns whether they were apart.
  bool join(const std::uint32_t a, const std::uint32_t b)
  {
    const std::uint32_t first = find(a);
    const std::uint32_t second = find(b);
    sets().link(std::max(first, second), std::min(first, second));
    return first != second;
  }

  /// The set of each member, counted in the order of their lowest members.
  std::vector<std::uint32_t> number_sets()
  {
    std::vector<std::uint32_t> numbers(parents.size());
    for (std::uint32_t member = 0, count = 0; member < numbers.size(); ++member)
      numbers[member] = find(member) == member ? count++ : numbers[find(member)];
    return numbers;
  }

private:
  /// Without ranks, the second of two linked sets names both.
  using Sets = boost::disjoint_sets<boost::dummy_property_map, std::uint32_t *, boost::find_with_path_halving>;

  Sets sets() { return {{}, parents.data()}; }

  std::vector<std::uint32_t> parents;
};
} // namespace strata
