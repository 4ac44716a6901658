#pragma once

#include <strata/mesh/mesh.h>

namespace strata
{
/// p4est does not see that cubes of two ranks are neighbours if they meet only in a vertex or an edge, with no way
/// round it through faces. This throws an InputError if that could happen.
void check_no_pinches(const Mesh &mesh, int n_ranks);
} // namespace strata
