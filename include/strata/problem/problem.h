#pragma once

#include <strata/problem/boundary_conditions.h>
#include <strata/problem/coefficients.h>

#include <optional>

namespace strata
{
/// Where the data of a problem were set, so that a message can name the one at fault.
struct ProblemOrigins
{
  Setting coefficient, materials, reaction, capacity, right_hand_side, dirichlet, neumann, robin, coordinates,
      initial_value;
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
  /// That of the expressions.
  std::shared_ptr<ProblemState> state = std::make_shared<ProblemState>();
  ProblemOrigins origins = {};
  /// Above 0 the problem is transient. Without an initial value it starts from its stationary solution.
  double end_time = 0;
  std::optional<MaterialData> initial_value = {};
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

  bool is_transient() const { return end_time > 0; }

  /// Whether the matrix depends on u, and whether the capacity or a source does.
  bool operator_uses_solution() const { return coefficients.use_solution() || boundary.films_use_solution(); }

  bool has_point_terms() const
  {
    return source_of_solution.uses_solution() || capacity_of_solution.uses_solution();
  }

  bool is_nonlinear() const { return operator_uses_solution() || has_point_terms(); }

  /// Whether the stationary equation is -div(k(u) g(x) grad u) = f, with one k for all materials and no film.
  bool has_kirchhoff_form() const;

  /// The middle of the range of the data, or 0.
  double typical_solution() const
  {
    const double middle = (data_range.lower + data_range.upper) / 2;
    return std::isfinite(middle) ? middle : 0;
  }

  /// Gives the state what it had at first. A new discretization needs that.
  void rewind() const { *state = first_state(); }

  /// Its bounding box and all its time.
  DataRegion whole_region() const;

  /// Robin conditions alone give a stationary solution its level.
  bool is_held_by_films() const
  {
    return boundary.has_robin_part() && !boundary.has_dirichlet_part() && state->step_weight == 0;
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
  std::shared_ptr<ProblemState> state;
  double end_time;
  std::optional<MaterialData> initial_value;
  BoundaryConditions boundary;
  /// The range of the initial, Dirichlet and ambient values, or more.
  Interval data_range;
  /// f and C as they were given, if they use u anywhere. The next two have no such f, and such a C at a typical u.
  MaterialData source_of_solution, capacity_of_solution;
  Coefficients coefficients;
  /// f
  MaterialData source;
  std::optional<Expression> exact_solution;
  /// The bounding box: its lower corner, and its sides.
  Coordinates corner, extents;
  /// The connected pieces of the domain, and whether one of them has no Dirichlet part.
  std::size_t n_pieces = 1;
  bool has_floating_piece;
  /// Whether one has nothing but the capacity to hold it.
  bool rests_on_capacity;

  /// Those of the domain.
  Parts materials, boundary_parts;
  /// The boundary parts whose conditions have no effect, since only void or idle cells were there.
  std::vector<Label> lost_labels = {};

private:
  ProblemState first_state() const;

  double first_step_weight;
};

/// The mesh without its void cells, and without the pieces that nothing holds or drives. The axis of an
/// axisymmetric problem is exempt from `all` in it. Nothing if that is the mesh as it is. It adds to the notes.
std::optional<Mesh> solved_part(const Mesh &mesh, const DataOnDomain &posed, std::vector<std::string> &notes);
} // namespace strata
