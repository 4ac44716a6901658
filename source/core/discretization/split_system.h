#pragma once

#include "discretization/boundary_terms.h"
#include "discretization/data_range.h"

#include <strata/discretization/gauge.h>

#include <functional>

// With the hanging nodes condensed, the matrix of a(u, v) is split by the free and the fixed DoFs:
//
//   | A   C | | x |   | F |
//   | C'  D | | g | = | . |,      so that   A x = F - C g.
//
// C and D are as small as the boundary. Keeping them lets a new load do without the cell matrices.

namespace strata
{
/// What is to be assembled: a(u, v), (Cu, v), or (u, v).
enum class BilinearForm
{
  energy,
  capacity,
  mass
};

struct AssembledOperator
{
  /// A, C and D
  SparseMatrixPtr matrix, to_fixed, among_fixed;
  /// (1, psi_i) for the free DoFs.
  Vector basis_integrals;
  /// (c, psi_i) + (alpha, psi_i), which are the true sums of the rows, for the free and for the fixed DoFs.
  Vector row_sums, fixed_row_sums;
  DataRange range;
  double volume;
  Vector fixed_basis_integrals = {};
};

/// (f, psi_i) + (flux, psi_i)
struct AssembledSources
{
  Vector at_free, at_fixed;
  /// This rank's parts of the integrals of f and of the flux.
  double of_source = 0;
  BoundaryInflows inflows = {};
};

/// Those matrices with a load. All functions are collective.
struct SplitSystem
{
  void set_load(AssembledSources new_sources, Vector new_fixed_values);

  std::shared_ptr<const DifferenceForm> difference_form() const;

  AssembledOperator stiffness = {};
  /// Those of the capacity, if the problem is transient.
  AssembledOperator capacity = {};
  /// F, g and F - C g
  AssembledSources sources = {};
  Vector fixed_values = {}, rhs = {};
  DirichletLifting lifting = {};
};

/// What a Gauge needs to know about the nodes of such a system.
struct SplitNodes
{
  /// Their nodes count this rank's fixed DoFs.
  std::vector<NodeWeight> outlets;
  std::vector<NodeWeight> probes;
  std::size_t n_probes;
  BoundaryFaces faces;
  Junctions junctions;
  /// From x and an offset that the Dirichlet values lose, the array that the probes and the faces refer to.
  /// Collective.
  std::function<Vector(const Vector &, double)> values;
  /// From that array.
  std::function<std::vector<PartValues>(const Vector &)> material_values;
};

std::unique_ptr<Gauge> make_split_gauge(const SplitSystem &system, SplitNodes nodes, const Problem &problem);
} // namespace strata
