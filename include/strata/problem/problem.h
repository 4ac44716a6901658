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

  /// For a mesh that is what solved_part() has left of a larger domain.
  Problem(const ProblemSettings &problem_settings, const Mesh &mesh, const Domain &whole);

  /// Whether u is known only up to a constant.
  bool is_singular() const
  {
    return !boundary.has_dirichlet_part() && !boundary.has_robin_part() && !coefficients.has_reaction();
  }

  /// Whether the operator has only a scalar omega and c, in plane coordinates.
  bool is_plain() const
  {
    return !coefficients.is_anisotropic() && !coefficients.is_axisymmetric() && !boundary.has_robin_part();
  }

  bool is_transient() const { return scope.clock != nullptr; }

  /// Robin conditions alone give a stationary solution its level.
  bool is_held_by_films() const
  {
    return boundary.has_robin_part() && !boundary.has_dirichlet_part() && !is_transient();
  }

  bool operator_depends_on_time() const
  {
    return coefficients.depend_on_time() || boundary.transfer_depends_on_time();
  }

  bool load_depends_on_time() const { return source.uses_time() || boundary.depend_on_time(); }

  /// Throws an InputError unless the other problem differs in nothing but its load.
  void check_same_operator(const Problem &other) const;

  ProblemSettings settings;
  Scope scope;
  Coefficients coefficients;
  /// f, and the same on the material with the label 0, which is the only one of a box or a grid.
  MaterialData source;
  Expression right_hand_side;
  BoundaryConditions boundary;
  std::optional<Expression> exact_solution;
  /// The sides of the bounding box.
  Coordinates extents;
  /// The connected pieces of the domain, and whether one of them has no Dirichlet part.
  std::size_t n_pieces = 1;
  bool has_floating_piece;

  /// Those of the domain.
  Parts materials, boundary_parts;
  /// The boundary parts whose conditions have no effect, since only void or idle cells were there.
  std::vector<Label> lost_labels = {};
};

/// The mesh without its void cells, and without the pieces that nothing holds or drives. The axis of an
/// axisymmetric problem is exempt from `all` in it. Nothing if that is the mesh as it is. It adds to the notes.
std::optional<Mesh> solved_part(const Mesh &mesh, const ProblemSettings &settings,
                                std::vector<std::string> &notes);
} // namespace strata
