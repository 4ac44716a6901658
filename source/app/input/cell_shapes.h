#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/coefficients.h>

// What a sample of the cells says about how hard a mesh is. Both are collective if the ranks share it.

namespace strata
{
/// Whether a good share of the cells are so much longer than thick that geometric levels do poorly. Lengths count
/// as the medium feels them. The flag includes parallelepipeds that are flat only along a diagonal.
bool has_stretched_cells(const Mesh &mesh, const Coefficients &coefficients, bool counts_slanted);

bool has_distorted_hexahedra(const Mesh &mesh);
} // namespace strata
