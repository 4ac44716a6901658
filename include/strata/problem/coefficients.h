#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/expression.h>
#include <strata/problem/grid_field.h>
#include <strata/problem/problem_settings.h>

#include <optional>

namespace strata
{
/// omega and c of -div(omega grad u) + c u on one cell.
struct CellCoefficients
{
  double diffusion;
  double reaction;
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

  /// Whether on_cell() is the value at the centre.
  bool samples_centre_only() const { return samples_per_direction == 1; }

  /// Whether both depend on nothing but the material.
  bool are_constant_by_material() const { return diffusion.is_constant() && reaction.is_constant() && !field; }

  bool has_reaction() const { return !reaction.is_zero(); }

  /// Null without a coefficient file.
  const GridField *file_field() const { return field ? &*field : nullptr; }

private:
  CellCoefficients at(const double *coordinates, Label material) const;
  CellCoefficients in_range(const CellCoefficients &value, const double *coordinates) const;

  Expression diffusion;
  Expression reaction;
  std::vector<double> material_factors;
  std::optional<GridField> field;
  unsigned samples_per_direction = 1;
  std::vector<Point> samples;
};
} // namespace strata
