#pragma once

#include <strata/discretization/data_range.h>

// With the hanging nodes condensed, the matrix of a(u, v) has blocks for the free and the fixed DoFs:
//
//   | A   C | | x |   | F |
//   | C'  D | | g | = | . |,      so that   A x = F - C g.
//
// C and D are as small as the boundary. Keeping them lets a new load do without the cell matrices.

namespace strata
{
struct AssembledOperator
{
  /// A, C and D
  SparseMatrixPtr matrix, to_fixed, among_fixed;
  /// (1, psi_i) for the free DoFs.
  Vector basis_integrals;
  /// (c, psi_i), which are the true sums of the rows, for the free and for the fixed DoFs.
  Vector row_sums, fixed_row_sums;
  DataRange range;
  double volume;
};

/// Those blocks with a load. All functions are collective.
struct BlockSystem
{
  void set_load(Vector new_sources, Vector new_fixed_values);

  std::shared_ptr<const DifferenceForm> difference_form() const;

  AssembledOperator blocks = {};
  /// F, g and F - C g
  Vector sources = {}, fixed_values = {}, rhs = {};
  DirichletLifting lifting = {};
};
} // namespace strata
