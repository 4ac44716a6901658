#pragma once

#include <strata/mesh/mesh.h>
#include <strata/settings/settings.h>

#include <random>

namespace strata::test
{
/// A box or an L-shape with some of its vertices moved, all of them renumbered, and each cell turned at random, so
/// that neighbours meet in every relative orientation. Cells are in the materials 1 and 2. The boundary parts are
/// those of the box.
Mesh random_mesh(CellType type, unsigned subdivisions, std::mt19937 &random);

/// Some scattered cells, and those round one vertex. At least one is marked.
std::vector<bool> random_marks(const Mesh &mesh, std::mt19937 &random);

/// Rough coefficients, mixed boundary conditions and smooth data, for a random_mesh().
Settings random_problem(const Mesh &mesh, std::mt19937 &random);
} // namespace strata::test
