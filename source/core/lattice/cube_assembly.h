#pragma once

#include "lattice/cube_field.h"
#include "lattice/lattice_numbering.h"

#include <strata/algebra/sparse_matrix.h>

// Assembly for coefficients that vary from cube to cube. They may be given on a finer lattice than the
// numbering's, and each cell, whether a cube or a simplex, then takes its mean. No simplex is ever visited: they
// are counted.

namespace strata
{
/// omega (grad u, grad v) + c (u, v)
SparseMatrixPtr assemble_by_cubes(const LatticeNumbering &numbering, const CubeField &diffusion,
                                  const CubeField &reaction);

/// Calls visit(node, neighbour, entry) for this rank's rows of that matrix, also where the neighbour is no
/// unknown.
void for_each_entry_by_cubes(const LatticeNumbering &numbering, const CubeField &diffusion,
                             const CubeField &reaction,
                             const std::function<void(const LatticeIndex &, const LatticeIndex &, double)> &visit);

/// (1, psi_i) with the weight's mean on each cell.
Vector weighted_basis_integrals(const LatticeNumbering &numbering, const CubeField &weight);
} // namespace strata
