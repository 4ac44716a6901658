#pragma once

#include "discretization/mesh_numbering.h"
#include "discretization/split_system.h"

// From the arrays of a mesh straight into compressed rows. A rank goes through all cells that touch its nodes and
// fills in its own rows, so no entry is sent. All functions are collective.

namespace strata
{
/// The operator of a problem, and its capacity if that is transient. It uses up the pattern of the numbering.
SplitSystem assemble_directly(const Mesh &mesh, MeshNumbering &numbering, const Problem &problem);

/// Gives the system the sources and the Dirichlet values of a problem. The faces have the places of the numbering.
void assemble_load_directly(const Mesh &mesh, const MeshNumbering &numbering, const BoundaryFaces &faces,
                            const Problem &problem, SplitSystem &system);
/// The mass matrix of the unknowns, from a numbering that still has its pattern. Collective.
SparseMatrixPtr assemble_mass_directly(const Mesh &mesh, MeshNumbering numbering, const Problem &problem);
} // namespace strata
