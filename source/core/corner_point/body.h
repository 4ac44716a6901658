#pragma once

#include "fields/reservoir.h"
#include "grid/cartesian_grid.h"

namespace strata
{
/// The cells of a reservoir as one body, which has six sides and three lengths like a box. Its directions are
/// those of the indices i, j and k. doc/grids.md has the definitions.
class CornerPointBody
{
public:
  explicit CornerPointBody(std::shared_ptr<const Reservoir> reservoir);

  const CornerPoints &points() const { return reservoir->grid; }

  std::size_t n_cells() const { return volumes.size(); }

  bool conducts(const std::size_t cell) const
  {
    const auto &along = reservoir->permeability;
    return volumes[cell] > 0 && along[0][cell] + along[1][cell] + along[2][cell] > 0;
  }

  /// With the inactive cells.
  double volume() const { return whole_volume; }

  /// The volume over the cross-section. For a parallelepiped those are its edges.
  double length(const unsigned k) const { return lengths[k]; }

  /// The components of a vector along those edges.
  Point along_edges(const Point &vector) const
  {
    return {inner_product(components[0], vector), inner_product(components[1], vector),
            inner_product(components[2], vector)};
  }

  /// Whether one shift takes each face of the low side in this direction onto one of the high side.
  bool repeats(unsigned k) const;

  static constexpr unsigned dimension = 3;
  const std::shared_ptr<const Reservoir> reservoir;
  std::vector<double> volumes;
  /// Those with a face on each side, void ones too. Two opposite sides have theirs in the same order.
  std::array<std::vector<std::uint32_t>, 6> side_cells;
  /// Of the cells that conduct.
  BoundingBox frame;

private:
  void list_side_cells();

  double whole_volume = 0;
  Point lengths{};
  std::array<Point, 3> components{};
};
} // namespace strata
