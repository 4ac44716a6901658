#pragma once

#include "lattice/lattice_box.h"
#include "lattice/lattice_numbering.h"

#include <strata/algebra/sparse_matrix.h>
#include <strata/base/communicator.h>
#include <strata/problem/coefficients.h>

namespace strata
{
/// A number for each cube of a lattice, or a single one for all. Every rank holds all of them.
struct CubeField
{
  IndexBox cubes;
  std::vector<double> values;

  bool is_constant() const { return values.size() == 1; }

  bool is_zero() const { return is_constant() && values[0] == 0; }

  double at(const LatticeIndex &cube) const { return values[is_constant() ? 0 : cubes.offset(cube)]; }

  /// The means over the cubes of a coarser lattice.
  CubeField means_on(const LatticeBox &coarse) const;

  /// The largest value inside each of them.
  CubeField maxima_on(const LatticeBox &coarse) const;
};

CubeField constant_field(const LatticeBox &box, double value);

struct CubeCoefficients
{
  CubeField diffusion, reaction;

  bool are_constant() const { return diffusion.is_constant() && reaction.is_constant(); }
};

/// Collective.
CubeCoefficients evaluate_on_cubes(const Coefficients &coefficients, const LatticeBox &box,
                                   const Communicator &communicator);

// Assembly for coefficients that vary from cube to cube. They may be given on a finer lattice than the
// numbering's, and each cell, whether a cube or a simplex, then takes its mean. No simplex is ever visited: they
// are counted.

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
