#pragma once

#include "app/formulas/formula.h"
#include "app/solving/mesh_systems.h"

namespace strata
{
/// Adaptivity/Refine where, if it is set.
std::optional<Formula> read_refinement_rule(const Input &input);

/// What an adaptive study does around its solves: estimate, mark, refine, and start from the cycle before. For any
/// other study it does nothing. All functions are collective.
class AdaptiveCycles
{
public:
  AdaptiveCycles(Bench &bench, MeshSystems &systems);

  /// For a solve on the present mesh, or nothing. Its time counts as that of the solve.
  std::optional<Vector> start_for(const Assignment &assignment, const Discretization &discretization, Row &row);

  /// Whether the solve of a row only serves to choose the next mesh, or has no need to be better than this one.
  bool may_stop_early(const Discretization &discretization, const Row &row);

  /// Gives the row its estimate. The first solution that has converged decides the next mesh, or else the last.
  void estimate(const Assignment &assignment, const Discretization &discretization, const Vector &x, Row &row);

  /// Goes on to the next cycle, and returns whether there is one.
  bool advance();

private:
  void show_mesh();
  bool is_at_limit() const;
  /// Returns the number of cells.
  std::uint64_t mark();

  Bench &bench;
  MeshSystems &systems;
  const decltype(Parameters::adaptivity) &settings;
  std::optional<Formula> rule;

  /// All else is of the present cycle.
  std::uint64_t n_unknowns = 0;
  Vector squared_errors;
  bool has_converged = false;
  std::optional<std::uint64_t> n_marked;
  /// The solutions of the cycle before, and those for the next.
  std::map<const BackendKind *, std::optional<Vector>> starts, next_starts;
};
} // namespace strata
