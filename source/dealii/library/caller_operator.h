#pragma once

#include "dealii/library/caller_matrix.h"
#include "dealii/library/caller_patches.h"
#include "given_patches/given_levels.h"

#include <strata/library/reaction.h>

#include <deal.II/fe/mapping.h>

namespace strata
{
/// omega (grad u, grad v) + c (u, v), by Gauss's rule with p + 1 points a direction. A constrained DoF has the row
/// of the identity.
template <int dim>
struct CallerOperator
{
  const dealii::Mapping<dim> &mapping;
  const dealii::DoFHandler<dim> &handler;
  const dealii::AffineConstraints<double> &constraints;
  const dealii::Function<dim> &diffusion;
  Reaction<dim> reaction;
};

/// Throws an InputError, on this rank, unless the element and the functions are scalar.
template <int dim>
void check_operator(const CallerOperator<dim> &given);

/// This and the next are collective, and throw an InputError on all ranks where the data or a cell are not valid.
template <int dim>
GivenMatrix sample_operator(const CallerOperator<dim> &given, const CallerPatches<dim> &patches,
                            const PatchSpacePtr &space);

/// Shows its matrix, which lives only meanwhile.
template <int dim>
void with_assembled(const CallerOperator<dim> &given, const std::function<void(const CallerRows &)> &use);
} // namespace strata
