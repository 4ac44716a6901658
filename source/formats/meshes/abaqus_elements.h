#pragma once

#include "formats/meshes/abaqus_deck.h"

#include <strata/mesh/cell.h>

#include <optional>

namespace strata::abaqus
{
struct ElementKind
{
  CellType type;
  unsigned n_corners, n_nodes;
  bool is_axisymmetric;

  /// Which side of the cell a surface means by S1, S2, ..., or nothing if it has no such side. Prisms and pyramids
  /// are stored as hexahedra.
  std::optional<unsigned> side(long long number) const;
};

/// From the type option of *Element. Nothing for masses, springs and other elements that are no piece of a region.
std::optional<ElementKind> element_kind(const Keyword &keyword);
} // namespace strata::abaqus
