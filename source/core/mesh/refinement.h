#pragma once

#include <strata/mesh/mesh.h>

#include <memory>
#include <vector>

namespace strata
{
/// Splits every cell as CellType::parent_vertices() says. The old vertices keep their numbers, and child k of
/// cell c is cell c 2^d + k. A simplex and its descendants have at most d!/2 shapes, however deep one goes.
Mesh refine(const Mesh &mesh);

/// A mesh and its refinements, by level.
using MeshSequence = std::shared_ptr<const std::vector<Mesh>>;

MeshSequence refine_repeatedly(const Mesh &coarse, unsigned n_refinements);
} // namespace strata
