#include <strata/problem/coefficients.h>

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

Coefficients::Coefficients(const ProblemSettings &settings, const Mesh &mesh, const Scope &scope)
    : diffusion(settings.coefficient, scope),
      reaction(settings.reaction, scope),
      material_factors(read_material_factors(settings.materials, mesh.materials, scope))
{
  if (diffusion.is_constant() && diffusion({}) <= 0)
    diffusion.reject_value(diffusion({}), {}, "must be positive");
  if (reaction.is_constant() && reaction({}) < 0)
    reaction.reject_value(reaction({}), {}, "must not be negative");
  if (!settings.coefficient_file.empty() || !settings.coefficient_grid.empty())
    field.emplace(settings.coefficient_file, settings.coefficient_grid, mesh);
  if (settings.coefficient_samples > 1 && !are_constant_by_material())
    samples = sample_points(mesh.type, settings.coefficient_samples);
}

CellCoefficients Coefficients::at(const Point &point) const
{
  const CellCoefficients value{diffusion(point), reaction(point)};
  if (value.diffusion <= 0)
    diffusion.reject_value(value.diffusion, point, "must be positive");
  if (value.reaction < 0)
    reaction.reject_value(value.reaction, point, "must not be negative");
  return {field ? value.diffusion * (*field)(point) : value.diffusion, value.reaction};
}

CellCoefficients Coefficients::on_cell(const Cell &cell, const Label material) const
{
  CellCoefficients mean = samples.empty() ? at(cell.centre()) : CellCoefficients{0, 0};
  for (const Point &sample : samples)
  {
    const CellCoefficients value = at(cell.map(sample));
    mean.diffusion += value.diffusion / static_cast<double>(samples.size());
    mean.reaction += value.reaction / static_cast<double>(samples.size());
  }
  mean.diffusion *= material_factors[material];
  // Beyond this range the squares in a norm overflow or vanish.
  if (!(mean.diffusion >= 1e-100 && mean.diffusion <= 1e100))
    diffusion.reject_value(mean.diffusion, cell.centre(), "must lie between 1e-100 and 1e100, with its factors");
  return mean;
}
} // namespace strata
