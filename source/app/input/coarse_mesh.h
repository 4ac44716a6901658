#pragma once

#include "lattice/lattice_box.h"

#include <strata/mesh/element_list.h>
#include <strata/settings/settings.h>

namespace strata
{
/// The built-in geometry that the parameters describe, in any dimension.
LatticeBox read_box(const Parameters &parameters, double bytes_per_rank);

/// What it takes for each cell to find the faces of a mesh.
inline double reading_bytes(const CellType type)
{
  return 50.0 * type.n_faces();
}

/// The unrefined mesh that the parameters ask for, from a file or built in.
MeshWithNotes make_coarse_mesh(const Parameters &parameters, double bytes_per_rank, const Communicator &sharers);
} // namespace strata
