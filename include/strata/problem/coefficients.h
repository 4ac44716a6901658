#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/expression.h>
#include <strata/problem/material_data.h>
#include <strata/problem/overlaid_field.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace strata
{
/// omega and c of -div(omega grad u) + c u on one cell.
struct CellCoefficients
{
  double diffusion;
  double reaction;
};

/// The same if omega may be a tensor. That is the scalar times the anisotropy, whose determinant is 1.
struct CellTerms
{
  CellCoefficients scalars;
  CoefficientTensor anisotropy = {};
};

/// omega = expression x material factor x field, c, and the capacity C.
struct CoefficientData
{
  TensorExpression diffusion = {{1}};
  /// By label. Those that it lacks have the factor 1, and the factor 0 makes a material void.
  std::vector<CoefficientTensor> material_factors = {};
  /// The same for those that use u, which have the factor 1 above. The others have no entries.
  std::vector<TensorExpression> factors_of_solution = {};
  /// The most general among those.
  TensorKind kind_of_factors = TensorKind::scalar;
  /// It is laid over the bounding box, and may be null.
  std::shared_ptr<const Field> field = {};
  MaterialData reaction = {}, capacity = {1};
  /// Points a direction over which a cell averages.
  unsigned n_samples = 1;
  /// The reaction has the step weight times C, and the shift, of the problem's state.
  bool has_capacity = false, has_shift = false;
  /// At degree 1, the terms of the reaction, the capacity and the films are moved to the diagonal.
  bool lumps_mass = false;
  bool is_axisymmetric = false;
};

/// Those coefficients, with one value for each finest cell.
class Coefficients
{
public:
  Coefficients(CoefficientData data, const Domain &domain,
               std::shared_ptr<ProblemState> state = std::make_shared<ProblemState>());

  /// Whether omega does. It is then taken at the u that was set last.
  bool use_solution() const { return of_solution != nullptr; }

  void set_solution(const CellSolution &u) const { state->set_solution(u); }

  /// The mean over the sample points: the centres of the n^d equal parts of the reference cell. With one sample,
  /// that is the mean of the vertices. Throws an InputError, on this rank only, where omega <= 0 or c < 0.
  CellCoefficients on_cell(const Cell &cell, Label material) const;

  /// The same for a box along the axes, in any dimension.
  CellCoefficients on_box(const Coordinates &lower, const Coordinates &widths) const;

  /// The values at one point, for elements of higher degree.
  CellCoefficients at_point(const Point &point, Label material) const;

  /// The same for many points, if omega is a scalar. Their u may be left out. A c that cannot vary is given once.
  void at_points(const std::vector<Point> &points, const std::vector<CellSolution> &solution, Label material,
                 std::vector<double> &diffusion, std::vector<double> &reaction) const;

  /// The same two with the anisotropy. They also throw where omega is not positive definite.
  CellTerms terms_on_cell(const Cell &cell, Label material) const;
  CellTerms terms_at(const Point &point, Label material) const;

  /// C, taken as those take c.
  double capacity_on_cell(const Cell &cell, Label material) const;

  double capacity_at(const Point &point, Label material) const { return capacity_of(point.data(), material); }

  /// The weight in every integral: 2 pi x if the problem is axisymmetric, and else 1.
  double turn_at(const Point &point) const
  {
    return data.is_axisymmetric ? 2 * M_PI * std::max(point[0], 0.0) : 1;
  }

  bool is_axisymmetric() const { return data.is_axisymmetric; }

  bool is_anisotropic() const { return kind != TensorKind::scalar; }

  bool has_full_tensor() const { return kind == TensorKind::full; }

  /// Whether its factor is 0. Its cells must be taken out of the mesh.
  bool is_void(const Label material) const { return data.material_factors[material].entries[0] == 0; }

  bool depend_on_time() const;

  /// For the solution files. Of several parts that a cell is in, it is that of the one with the fewest labels.
  int material_id(const Label material) const { return material_ids[material]; }

  /// Whether on_cell() is the value at the centre.
  bool samples_centre_only() const { return samples_per_direction == 1; }

  /// Whether both depend on nothing but the material.
  bool are_constant_by_material() const { return is_constant_by_material; }

  /// The capacity counts as one, and so does the shift.
  bool has_reaction() const { return !data.reaction.is_zero() || data.has_capacity || data.has_shift; }

  bool lumps_mass() const { return data.lumps_mass; }

  /// Those over which on_cell() averages.
  std::vector<Point> sample_points_on(const Cell &cell) const;

  /// Without the capacity.
  bool has_reaction_on(const Label material) const
  {
    return !data.reaction.on(material).is_zero() || data.has_shift;
  }

  /// Null without a field.
  const OverlaidField *overlaid_field() const { return field ? &*field : nullptr; }

  const CoefficientData &given() const { return data; }

private:
  CellCoefficients at(const double *coordinates, Label material) const;
  CellCoefficients in_range(const CellCoefficients &value, const double *coordinates) const;
  void check_constants() const;
  double diffusion_of(const double *coordinates, Label material) const;
  double reaction_of(const double *coordinates, Label material) const;
  double capacity_of(const double *coordinates, Label material) const;
  CoefficientTensor checked_tensor(const TensorExpression &expression, const double *coordinates) const;
  CoefficientTensor factor_of(const double *coordinates, Label material) const;
  /// The mean over some points.
  CellTerms anisotropic_terms(const Point *points, std::size_t n_points, Label material) const;

  CoefficientData data;
  unsigned dimension;
  std::shared_ptr<ProblemState> state;
  /// An expression that makes omega depend on u, or null.
  std::shared_ptr<const Expression> of_solution;
  bool is_constant_by_material = true;
  /// The most general one among the expression, the factors and the field.
  TensorKind kind;
  std::vector<int> material_ids;
  std::optional<OverlaidField> field;
  unsigned samples_per_direction = 1;
  std::vector<Point> samples;
};
} // namespace strata
