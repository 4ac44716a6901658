#pragma once

#include <cstddef>
#include <vector>

namespace strata
{
/// The position of a node or a cube along each direction. Cube c lies between the nodes c and c + 1.
using LatticeIndex = std::vector<int>;

/// The positions from first up to, but without, end. Arrays over them have the first direction fastest.
struct IndexBox
{
  LatticeIndex first, end;

  std::size_t extent(const std::size_t k) const { return end[k] > first[k] ? end[k] - first[k] : 0; }

  /// The size of the box of the directions below k.
  std::size_t stride(const std::size_t k) const
  {
    std::size_t product = 1;
    for (std::size_t j = 0; j < k; ++j)
      product *= extent(j);
    return product;
  }

  std::size_t size() const { return stride(first.size()); }

  std::size_t offset(const LatticeIndex &at) const
  {
    std::size_t flat = 0;
    for (std::size_t k = first.size(); k-- > 0;)
      flat = flat * extent(k) + (at[k] - first[k]);
    return flat;
  }

  /// In the order of the offsets.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    LatticeIndex at = first;
    for (std::size_t left = size(); left > 0; --left)
    {
      visit(static_cast<const LatticeIndex &>(at));
      for (std::size_t k = 0; k < at.size() && ++at[k] == end[k]; ++k)
        at[k] = first[k];
    }
  }
};
} // namespace strata
