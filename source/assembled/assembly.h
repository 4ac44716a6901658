#pragma once

#include <strata/assembled/element_space.h>
#include <strata/discretization/data_range.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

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

/// Collective.
template <int dim>
AssembledOperator assemble_operator(const ElementSpace<dim> &space, const Coefficients &coefficients);

/// F_i = (f, psi_i) + (flux, psi_i). Collective.
template <int dim>
Vector assemble_sources(const ElementSpace<dim> &space, const Problem &problem, const Vector &basis_integrals);

using DofIndices = std::vector<dealii::types::global_dof_index>;

/// What one cell gives.
struct CellOperator
{
  DofIndices dofs;
  dealii::FullMatrix<double> matrix;
  dealii::Vector<double> basis_integrals, row_sums;
  std::vector<CellCoefficients> coefficients = {};
};

/// These two go through this rank's cells, and do not communicate.
template <int dim>
void for_each_cell_operator(const dealii::DoFHandler<dim> &handler, const Coefficients &coefficients,
                            const std::function<void(const CellOperator &)> &visit);

/// The density is f, or null for the flux alone.
template <int dim>
void for_each_cell_load(const dealii::DoFHandler<dim> &handler, const Expression *density,
                        const BoundaryConditions &boundary,
                        const std::function<void(const DofIndices &, const dealii::Vector<double> &)> &visit);
} // namespace strata
