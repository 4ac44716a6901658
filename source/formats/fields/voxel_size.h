#pragma once

#include "fields/field_array.h"

#include <array>

namespace strata
{
/// What the metadata of an image say of the size of its voxels.
struct VoxelSize
{
  /// Takes the width in a direction. All are kept in the unit of the first that has one.
  void set(std::size_t direction, double width, const std::string &its_unit = "");

  /// Why they do not settle the size for an image of this shape. Empty if they do, or say nothing at all.
  std::string doubt_for(const FieldShape &shape) const;

  /// As in a FieldFile.
  std::vector<std::vector<double>> as_widths(const FieldShape &shape) const;

  /// Like "OME's PhysicalSize".
  std::string source = {};
  /// 0 where they say nothing.
  std::array<double, 3> widths = {};
  std::string unit = {};
  /// What the reader has found ambiguous.
  std::string doubt = {};
};
} // namespace strata
