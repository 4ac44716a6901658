#include <strata/problem/coefficients.h>

#include "problem/field_settings.h"

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace strata
{
namespace
{
/// The centres of the n^d cubes or Freudenthal simplices that fill the reference cell.
std::vector<Point> sample_points(const CellType type, const unsigned n)
{
  const unsigned dimension = type.dimension;
  std::vector<Point> points;
  for (unsigned cube = 0; cube < std::pow(n, dimension); ++cube)
  {
    const std::array<unsigned, 3> corner{cube % n, cube / n % n, cube / (n * n)};
    std::vector<unsigned> order(dimension);
    std::iota(order.begin(), order.end(), 1);
    do
    {
      Point x{};
      for (unsigned d = 0; d < dimension; ++d)
        x[d] = (corner[d] + (type.is_cube() ? 0.5 : order[d] / (dimension + 1.0))) / n;
      if (type.is_cube())
        points.push_back(x);
      else if (x[0] >= x[1] && x[1] >= x[2]) // The simplex x >= y >= z, mapped onto the unit simplex.
        points.push_back({x[0] - x[1], x[1] - x[2], x[2]});
    } while (!type.is_cube() && std::next_permutation(order.begin(), order.end()));
  }
  return points;
}

void add_share(CellCoefficients &mean, const CellCoefficients &value, const std::size_t n_values)
{
  mean.diffusion += value.diffusion / static_cast<double>(n_values);
  mean.reaction += value.reaction / static_cast<double>(n_values);
}

std::vector<double> read_material_factors(const Setting &setting, const Parts &materials, const Scope &scope)
{
  std::vector<double> factors(materials.n_labels(), 1);
  for (const auto &[material, formula] : read_part_list(setting))
  {
    const std::vector<Label> labels = materials.labels_in(material, setting, "material");
    const double factor = Expression(setting, formula, {0, scope.constants})({});
    if (factor <= 0)
      setting.reject("the factor of " + in_quotes(material) + " is " + to_text(factor) +
                     ", but must be positive.");
    for (const Label label : labels)
      factors[label] = factor;
  }
  return factors;
}
} // namespace

Coefficients::Coefficients(const ProblemSettings &settings, const Domain &domain, const Scope &scope)
    : diffusion(settings.coefficient, scope),
      reaction(settings.reaction, scope),
      material_factors(read_material_factors(settings.materials, domain.materials, scope))
{
  if (diffusion.is_constant() && diffusion({}) <= 0)
    diffusion.reject_value(diffusion({}), {}, "must be positive");
  if (reaction.is_constant() && reaction({}) < 0)
    reaction.reject_value(reaction({}), {}, "must not be negative");
  if (!field_settings(settings).files.empty())
    field.emplace(settings, domain, settings.inputs.lock().get());
  if (!are_constant_by_material())
    samples_per_direction = settings.coefficient_samples;
  if (samples_per_direction > 1 && domain.type.dimension <= 3)
    samples = sample_points(domain.type, samples_per_direction);
}

CellCoefficients Coefficients::at(const double *coordinates, const Label material) const
{
  CellCoefficients value{diffusion.is_constant() ? diffusion({}) : diffusion.evaluate_at(coordinates),
                         reaction.is_constant() ? reaction({}) : reaction.evaluate_at(coordinates)};
  if (value.diffusion <= 0)
    diffusion.reject_value_at(value.diffusion, coordinates, "must be positive");
  if (value.reaction < 0)
    reaction.reject_value_at(value.reaction, coordinates, "must not be negative");
  value.diffusion *= material_factors[material] * (field ? field->at(coordinates) : 1);
  return value;
}

CellCoefficients Coefficients::in_range(const CellCoefficients &value, const double *coordinates) const
{
  // Beyond this range the squares in a norm overflow or vanish.
  if (!(value.diffusion >= 1e-100 && value.diffusion <= 1e100))
    diffusion.reject_value_at(value.diffusion, coordinates, "must lie between 1e-100 and 1e100, with its factors");
  return value;
}

CellCoefficients Coefficients::at_point(const Point &point, const Label material) const
{
  return in_range(at(point.data(), material), point.data());
}

CellCoefficients Coefficients::on_cell(const Cell &cell, const Label material) const
{
  if (samples.empty())
    return at_point(cell.centre(), material);
  CellCoefficients mean{0, 0};
  for (const Point &sample : samples)
    add_share(mean, at(cell.map(sample).data(), material), samples.size());
  return in_range(mean, cell.centre().data());
}

CellCoefficients Coefficients::on_box(const Coordinates &lower, const Coordinates &widths) const
{
  const unsigned n = samples_per_direction;
  const auto n_samples = static_cast<std::size_t>(n == 1 ? 1 : std::pow(n, lower.size()));
  CellCoefficients mean{0, 0};
  Coordinates point = lower;
  for (std::size_t sample = 0; sample < n_samples; ++sample)
  {
    for (std::size_t k = 0, rest = sample; k < point.size(); ++k, rest /= n)
      point[k] = lower[k] + widths[k] * (static_cast<double>(rest % n) + 0.5) / n;
    add_share(mean, at(point.data(), 0), n_samples);
  }
  return in_range(mean, point.data());
}
} // namespace strata
