#pragma once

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

  std::uint32_t find(std::uint32_t member)
  {
    while (parents[member] != member)
      member = parents[member] = parents[parents[member]];
    return member;
  }

  /// Returns whether they were apart.
  bool join(const std::uint32_t a, const std::uint32_t b)
  {
    const std::uint32_t first = find(a);
    const std::uint32_t second = find(b);
    parents[std::max(first, second)] = std::min(first, second);
    return first != second;
  }

private:
  std::vector<std::uint32_t> parents;
};
} // namespace strata
