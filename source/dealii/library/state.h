#pragma once

#include "dealii/library/reduced_system.h"

#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
/// All that a preconditioner or a solver has after its set-up. That of a preconditioner does not change, so copies
/// share it.
struct PreconditionState
{
  using Pointer = std::shared_ptr<PreconditionState>;

  /// The state for new values in the same layout. It holds only what it needs for that, and no matrix. Collective.
  using Renewal = std::function<Pointer(const CallerRows &)>;

  /// The method may be null if there are no unknowns.
  PreconditionState(std::shared_ptr<const ReducedSystem> system, ReducedSystem::Values values,
                    std::unique_ptr<Preconditioner> method, Renewal renew);

  std::size_t n_dofs() const { return system->free_dofs().labels().size(); }

  /// Throws an InputError, on this rank, unless both have an entry for each of its DoFs.
  void check_sizes(std::size_t of_first, std::size_t of_second) const;

  /// From the values of this rank's DoFs to a vector of the method, and back. Collective.
  void enter(const double *values, Vector &x) const;
  void leave(const Vector &x, double *values) const;

  void apply(const double *residual, double *result) const;

  std::shared_ptr<const ReducedSystem> system;
  /// As in ReducedSystem::Values.
  Vector other_diagonal;
  bool has_ties;
  /// Null unless the matrix and the method work on patches.
  std::shared_ptr<const GivenPatches> patches = {};
  /// A preconditioner lets go of it.
  std::shared_ptr<const Matrix> matrix;
  std::unique_ptr<Preconditioner> method;
  /// For a solver: another method, in case that one converges slowly. It may be null. Collective.
  std::function<std::unique_ptr<Preconditioner>()> make_reserve = {};
  Renewal renew;

private:
  mutable Vector reduced_residual, reduced_result;
};

struct AggregationChoices
{
  Cycle cycle;
  Precision precision;
  /// Gives it on the unknowns of the system, in the order of their DoFs.
  std::function<NearNullSpace(const ReducedSystem &)> near_null_space;
  /// Whether DoFs may become free later. That function must then hold what it needs.
  bool may_start_anew;
};

/// What PreconditionAggregation does, and PreconditionBPX on a mesh without levels. Collective.
PreconditionState::Pointer set_up_aggregation(ReducedSystem system, const CallerRows &rows,
                                              const AggregationChoices &choices);

/// The same on some of its unknowns, in the order given.
NearNullSpace at_unknowns(const NearNullSpace &all, const std::vector<int> &positions);

/// Throws the InputError for a matrix in which more DoFs are coupled than in the first.
[[noreturn]] void refuse_new_couplings();
} // namespace strata
