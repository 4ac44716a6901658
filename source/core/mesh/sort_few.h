#pragma once

#include <strata/mesh/mesh.h>

#include <algorithm>

namespace strata
{
/// Sorts the vertices of a cell or a face. Their order is random, so it compares without branching.
inline void sort_few(MeshIndex *vertices, const unsigned n)
{
  for (unsigned i = 1; i < n; ++i)
    for (unsigned j = i; j > 0; --j)
    {
      const MeshIndex a = vertices[j - 1];
      const MeshIndex b = vertices[j];
      vertices[j - 1] = std::min(a, b);
      vertices[j] = std::max(a, b);
    }
}
} // namespace strata
