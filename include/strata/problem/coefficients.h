#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/expression.h>
#include <strata/problem/grid_field.h>
#include <strata/problem/material_data.h>
#include <strata/problem/problem_settings.h>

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

/// omega = expression x material factor x file factor, and c, with one value for each finest cell.
class Coefficients
{
public:
  Coefficients(const ProblemSettings &settings, const Domain &domain, const Scope &scope);

  Coefficients(const ProblemSettings &settings, const Mesh &mesh, const Scope &scope)
      : Coefficients(settings, domain_of(mesh), scope)
  {
  }

  /// The mean over the sample points: the centres of the n^d equal parts of the reference cell. With one sample,
  /// that is the mean of the vertices. Throws an InputError, on this rank only, where omega <= 0 or c < 0.
  CellCoefficients on_cell(const Cell &cell, Label material) const;

  /// The same for a box along the axes, in any dimension.
  CellCoefficients on_box(const Coordinates &lower, const Coordinates &widths) const;

  /// The values at one point, for elements of higher degree.
  CellCoefficients at_point(const Point &point, Label material) const;

  /// The same two with the anisotropy. They also throw where omega is not positive definite.
  CellTerms terms_on_cell(const Cell &cell, Label material) const;
  CellTerms terms_at(const Point &point, Label material) const;

  /// C, taken as those take c.
  double capacity_on_cell(const Cell &cell, Label material) const;

  double capacity_at(const Point &point, Label material) const { return capacity_of(point.data(), material); }

  /// The weight in every integral: 2 pi x if the problem is axisymmetric, and else 1.
  double turn_at(const Point &point) const { return is_revolved ? 2 * M_PI * std::max(point[0], 0.0) : 1; }

  bool is_axisymmetric() const { return is_revolved; }

  bool is_anisotropic() const { return kind != TensorExpression::Kind::scalar; }

  bool has_full_tensor() const { return kind == TensorExpression::Kind::full; }

  /// Whether its factor is 0. Its cells must be taken out of the mesh.
  bool is_void(const Label material) const { return material_factors[material].entries[0] == 0; }

  bool depend_on_time() const;

  /// For the solution files. Of several parts that a cell is in, it is that of the one with the fewest labels.
  int material_id(const Label material) const { return material_ids[material]; }

  /// Whether on_cell() is the value at the centre.
  bool samples_centre_only() const { return samples_per_direction == 1; }

  /// Whether both depend on nothing but the material.
  bool are_constant_by_material() const { return is_constant_by_material; }

  /// In a time step the capacity counts as one.
  bool has_reaction() const { return !reaction.is_zero() || step_weight > 0; }

  bool has_reaction_on(const Label material) const { return !reaction.on(material).is_zero() || step_weight > 0; }

  /// Null without a coefficient file.
  const GridField *file_field() const { return field ? &*field : nullptr; }

private:
  CellCoefficients at(const double *coordinates, Label material) const;
  CellCoefficients in_range(const CellCoefficients &value, const double *coordinates) const;

  void read_material_factors(const Setting &setting, const Parts &materials, const Scope &scope);
  void check_constants(const ProblemSettings &settings, std::size_t n_materials) const;
  double reaction_of(const double *coordinates, Label material) const;
  double capacity_of(const double *coordinates, Label material) const;

  /// Of the expression alone.
  CoefficientTensor checked_tensor(const double *coordinates) const;

  /// The mean over some points.
  CellTerms anisotropic_terms(const Point *points, std::size_t n_points, Label material) const;

  Setting diffusion_setting;
  unsigned dimension;
  TensorExpression diffusion;
  MaterialData reaction, capacity;
  double step_weight;
  bool is_revolved;
  bool is_constant_by_material = true;
  /// The most general one among the expression and the factors.
  TensorExpression::Kind kind;
  std::vector<CoefficientTensor> material_factors;
  std::vector<int> material_ids;
  std::optional<GridField> field;
  unsigned samples_per_direction = 1;
  std::vector<Point> samples;
};
} // namespace strata
