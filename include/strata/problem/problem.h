#pragma once

#include <strata/problem/boundary_conditions.h>
#include <strata/problem/coefficients.h>

#include <optional>

namespace strata
{
/// Where the data of a problem were set, so that a message can name the one at fault.
struct ProblemOrigins
{
  Setting coefficient, materials, reaction, capacity, right_hand_side, dirichlet, neumann, robin, coordinates;
  /// Those that make the field.
  Setting coefficient_file, coefficient_grid, coefficient_type, labels, crop;
  /// What its user allows to be left out.
  std::set<Omitted> ignored;
};

/// All that poses a problem on a domain, as numbers and functions.
struct ProblemData
{
  CoefficientData coefficients = {};
  MaterialData source = {};
  BoundaryData boundary = {};
  std::optional<Expression> exact_solution = {};
  /// That of the expressions of a transient problem, or else null.
  std::shared_ptr<ProblemClock> clock = {};
  ProblemOrigins origins = {};
};

/// The data go by the labels of the domain's parts. The settings of the section Problem are such a function.
using DataOnDomain = std::function<ProblemData(const Domain &)>;

/// -div(omega grad u) + c u = f with its boundary conditions, on a mesh and all its refinements.
struct Problem
{
  /// Throws an InputError if the data are faulty or do not fit the mesh.
  Problem(const DataOnDomain &data, const Mesh &mesh);

  /// For a domain that is known to be connected.
  Problem(const DataOnDomain &data, const Domain &domain) : Problem(data(domain), domain) {}

  Problem(ProblemData data, const Domain &domain);

  /// For a mesh that is what solved_part() has left of a larger domain.
  Problem(const DataOnDomain &data, const Mesh &mesh, const Domain &whole);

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

  bool is_transient() const { return clock != nullptr; }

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

  /// f on the material with the label 0, which is the only one of a box or a grid.
  const Expression &right_hand_side() const { return source.on(0); }

  ProblemOrigins origins;
  unsigned dimension;
  std::shared_ptr<ProblemClock> clock;
  Coefficients coefficients;
  /// f
  MaterialData source;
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
std::optional<Mesh> solved_part(const Mesh &mesh, const DataOnDomain &posed, std::vector<std::string> &notes);
} // namespace strata
