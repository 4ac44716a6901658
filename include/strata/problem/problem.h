#pragma once

#include <strata/problem/boundary_conditions.h>
#include <strata/problem/coefficients.h>

#include <optional>

namespace strata
{
/// -div(omega grad u) + c u = f with its boundary conditions, on a mesh and all its refinements.
struct Problem
{
  /// Throws an InputError if the settings are faulty or do not fit the mesh.
  Problem(const ProblemSettings &problem_settings, const Mesh &mesh);

  /// For a domain that is known to be connected.
  Problem(const ProblemSettings &problem_settings, const Domain &domain);

  /// Whether u is known only up to a constant.
  bool is_singular() const { return !boundary.has_dirichlet_part() && !coefficients.has_reaction(); }

  /// Throws an InputError unless the other problem differs in nothing but its load.
  void check_same_operator(const Problem &other) const;

  ProblemSettings settings;
  Scope scope;
  Coefficients coefficients;
  Expression right_hand_side;
  BoundaryConditions boundary;
  std::optional<Expression> exact_solution;
  /// The sides of the bounding box.
  Coordinates extents;
  /// The connected pieces of the domain, and whether one of them has no Dirichlet part.
  std::size_t n_pieces = 1;
  bool has_floating_piece;
};
} // namespace strata
