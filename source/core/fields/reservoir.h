#pragma once

#include "fields/corner_points.h"

#include <cstdint>

namespace strata
{
/// Two cells that conduct to each other. The flow is the conductance times the difference of their values.
struct CellLink
{
  std::uint32_t first, second;
  double conductance;
  /// That of the resistance which lies in the first cell.
  float share;
  /// The logical direction from the first to the second.
  std::uint8_t direction;
  /// If not, the deck has only declared it.
  bool is_face;
};

/// The link through two half cells in series, with a factor on its conductance.
CellLink link_in_series(std::size_t first, std::size_t second, unsigned direction, double of_first,
                        double of_second, double factor);

/// A deck as a network of conductors: one whose cells are no boxes in rows, or whose faces conduct otherwise than
/// their cells imply. Conductances are in the units of permeability times length.
struct Reservoir
{
  /// The factor of a cell's face in the order of the sides.
  double multiplier(const std::size_t cell, const unsigned side) const
  {
    return multipliers[side].empty() ? 1 : multipliers[side][cell];
  }

  Reservoir cropped(const View &view) const;

  CornerPoints grid;
  /// Along i, j and k, with NTG. It is 0 in inactive cells.
  std::array<std::vector<double>, 3> permeability = {};
  /// The flow passes such a cell as if it were not there.
  std::vector<std::uint8_t> is_pinched_out = {};
  std::vector<CellLink> links = {};
  /// They are in the links already, and are kept for those across periodic sides.
  std::array<std::vector<double>, 6> multipliers = {};
  /// What makes it a network, such as "ZCORN" or "MULTZ".
  std::vector<std::string> reasons = {};
  /// Whether the conductance of a face follows from its two cells and those multipliers alone.
  bool can_repeat = true;
  /// A deck without corner points has none, and starts at zero.
  bool has_own_origin = true;
};
} // namespace strata
