#pragma once

#include <strata/mesh/mesh.h>

namespace strata
{
/// Those that have a single cell, in the order of the cells and without labels. Of a shared mesh it finds those
/// whose lowest vertex is this rank's. It does not communicate, and throws an InputError where cells overlap.
std::vector<BoundaryFace> outer_faces(const Mesh &mesh);

/// The function gives the ids of the parts that a face is in.
void label_boundary(Mesh &mesh, const std::function<std::vector<int>(const FaceKey &)> &boundary_ids);
} // namespace strata
