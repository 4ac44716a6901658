#pragma once

#include "dealii/library/caller_operator.h"
#include "dealii/library/state.h"

#include <strata/multilevel/level_rules.h>

// The set-up of PreconditionBPX and SolverMultilevel. Both functions are collective, and throw an InputError on
// all ranks or on none.
namespace strata
{
struct MeshChoices
{
  LevelRule level_rule;
  CoarseMethod coarse_method;
  unsigned coarsest_level;
  Cycle cycle;
  Precision precision;
  /// The iteration is strata's own, so a matrix may go to the patches too.
  bool is_for_solver;
};

template <int dim>
PreconditionState::Pointer set_up_on_mesh(const dealii::DoFHandler<dim> &handler,
                                          const dealii::AffineConstraints<double> &constraints,
                                          const CallerRows &rows, const MeshChoices &choices);

/// Where the operator does not fit the patches, it assembles a matrix.
template <int dim>
PreconditionState::Pointer set_up_without_matrix(const CallerOperator<dim> &given, const MeshChoices &choices);
} // namespace strata
