#pragma once

#include <strata/base/point.h>
#include <strata/mesh/mesh.h>

namespace strata
{
/// What the data of a problem need to know about the region, whether or not it has a Mesh.
struct Domain
{
  CellType type;
  /// The bounding box.
  Coordinates lower, upper;
  Parts materials, boundary_parts;
};

Domain domain_of(const Mesh &mesh);

/// The volume of the cells and the area of the boundary faces, by label.
struct PartSizes
{
  std::vector<double> of_materials, of_boundary;
};

PartSizes measure_parts(const Mesh &mesh);
} // namespace strata
