#pragma once

#include "discretization/block_system.h"

#include <strata/assembled/element_space.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace strata
{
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
