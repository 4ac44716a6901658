#pragma once

#include "assembled/element_space.h"
#include "discretization/block_system.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace strata
{
/// Collective.
template <int dim>
AssembledOperator assemble_operator(const ElementSpace<dim> &space, const Problem &problem, BilinearForm form);

/// F_i = (f, psi_i) + (flux, psi_i). Collective.
template <int dim>
AssembledSources assemble_sources(const ElementSpace<dim> &space, const Problem &problem,
                                  const AssembledOperator &blocks);

using DofIndices = std::vector<dealii::types::global_dof_index>;

/// What one cell gives.
struct CellOperator
{
  DofIndices dofs;
  dealii::FullMatrix<double> matrix;
  dealii::Vector<double> basis_integrals, row_sums;
  std::vector<CellTerms> coefficients = {};
  /// (alpha, psi_i) on each Robin face. Their nodes count the DoFs of the cell.
  std::vector<NodeWeight> robin_weights = {};
};

/// These two go through this rank's cells, and do not communicate.
template <int dim>
void for_each_cell_operator(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &handler,
                            const Problem &problem, BilinearForm form,
                            const std::function<void(const CellOperator &)> &visit);

/// With f or without. Returns the integrals of the flux, by label.
template <int dim>
std::vector<double>
for_each_cell_load(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &handler,
                   const Problem &problem, bool with_source,
                   const std::function<void(const DofIndices &, const dealii::Vector<double> &)> &visit);
} // namespace strata
