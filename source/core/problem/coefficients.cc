#include "base/ranges.h"

#include <strata/problem/coefficients.h>

#include <strata/base/text.h>

#include <functional>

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
    auto order = consecutive<unsigned>(dimension, 1);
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

bool is_diagonal(const CoefficientTensor &tensor)
{
  return tensor.entries[3] == 0 && tensor.entries[4] == 0 && tensor.entries[5] == 0;
}
} // namespace

Coefficients::Coefficients(CoefficientData given, const Domain &domain, std::shared_ptr<ProblemState> state)
    : data(std::move(given)),
      dimension(domain.type.dimension),
      state(std::move(state)),
      kind(std::max(data.diffusion.kind(dimension), data.kind_of_factors))
{
  data.material_factors.resize(std::max<std::size_t>(domain.materials.n_labels(), 1));
  data.factors_of_solution.resize(data.material_factors.size());
  const Expression *found = data.diffusion.of_solution();
  for (const TensorExpression &factor : data.factors_of_solution)
    found = found != nullptr ? found : factor.of_solution();
  of_solution = found != nullptr ? std::make_shared<Expression>(*found) : nullptr;
  check_constants();
  material_ids.resize(data.material_factors.size());
  std::vector<std::size_t> fewest(material_ids.size(), no_index);
  for (const auto &[id, labels] : domain.materials.members())
    for (const Label label : labels)
      if (labels.size() < fewest[label])
      {
        fewest[label] = labels.size();
        material_ids[label] = id;
      }
  if (data.field && !field.emplace(data.field, domain).is_scalar())
    kind = TensorKind::diagonal;
  const std::vector<Expression> &entries = data.diffusion.entries;
  is_constant_by_material = !field && !use_solution() && !data.reaction.uses_position() &&
                            !data.capacity.uses_position() &&
                            none_of(entries, std::mem_fn(&Expression::uses_position));
  if (!are_constant_by_material() || data.has_shift)
    samples_per_direction = data.n_samples;
  if (samples_per_direction > 1 && domain.type.dimension <= 3)
    samples = sample_points(domain.type, samples_per_direction);
}

void Coefficients::check_constants() const
{
  const Coordinates anywhere(std::max(dimension, 3U));
  const std::vector<Expression> &entries = data.diffusion.entries;
  if (all_of(entries, std::mem_fn(&Expression::is_constant)))
    checked_tensor(data.diffusion, anywhere.data());

  for (Label material = 0; material < data.material_factors.size(); ++material)
    if (!is_void(material) && data.reaction.on(material).is_constant() && data.capacity.on(material).is_constant())
      reaction_of(anywhere.data(), material);
}

bool Coefficients::depend_on_time() const
{
  const std::vector<Expression> &entries = data.diffusion.entries;
  return data.reaction.uses_time() || any_of(entries, std::mem_fn(&Expression::uses_time));
}

double Coefficients::capacity_of(const double *coordinates, const Label material) const
{
  const double value = data.capacity.on(material).at(coordinates);
  if (!(value >= 1e-100 && value <= 1e100))
    data.capacity.on(material).reject_value(value, coordinates,
                                            value <= 0 ? "must be positive" : "must lie between 1e-100 and 1e100");
  return value;
}

double Coefficients::reaction_of(const double *coordinates, const Label material) const
{
  const double value = data.reaction.on(material).at(coordinates);
  if (value < 0)
    data.reaction.on(material).reject_value(value, coordinates, "must not be negative");
  return value + state->shift + (data.has_capacity ? state->step_weight * capacity_of(coordinates, material) : 0);
}

CoefficientTensor Coefficients::checked_tensor(const TensorExpression &expression, const double *coordinates) const
{
  CoefficientTensor tensor = expression.at(coordinates, dimension);
  if (tensor.is_positive_definite())
    return tensor;
  const std::vector<Expression> &entries = expression.entries;
  const auto varying = boost::find_if(entries, std::mem_fn(&Expression::uses_position));
  const Expression &culprit = expression.of_solution() != nullptr ? *expression.of_solution()
                              : varying != entries.end()          ? *varying
                                                                  : entries.front();
  if (entries.size() > 1)
    culprit.object(coordinates,
                   [&](const std::string &where)
                   {
                     auto values = mapped<std::string>(entries, [&](const Expression &entry)
                                                       { return to_text(entry.at(coordinates)); });
                     return "the tensor is (" + join(values, ", ") + ")" +
                            (where.empty() ? " everywhere" : where) + ", which is not positive definite.";
                   });
  const double stand_in = culprit.stand_in_for(tensor.entries[0], coordinates, "must be positive");
  tensor = {};
  std::fill_n(tensor.entries.begin(), std::min(dimension, 3U), stand_in);
  return tensor;
}

CoefficientTensor Coefficients::factor_of(const double *coordinates, const Label material) const
{
  const TensorExpression &own = data.factors_of_solution[material];
  return own.entries.empty() ? data.material_factors[material] : checked_tensor(own, coordinates);
}

std::vector<Point> Coefficients::sample_points_on(const Cell &cell) const
{
  return samples.empty() ? std::vector{cell.centre()}
                         : mapped<Point>(samples, [&](const Point &sample) { return cell.map(sample); });
}

CellTerms Coefficients::anisotropic_terms(const Point *points, const std::size_t n_points,
                                          const Label material) const
{
  CellTerms mean{{0, 0}, {{}}};
  for (const Point *point = points; point != points + n_points; ++point)
  {
    // Where one of the two has entries off its diagonal, the other is a scalar.
    const CoefficientTensor own = checked_tensor(data.diffusion, point->data()),
                            factor = factor_of(point->data(), material);
    const auto share = [&](const unsigned k)
    { return (field ? field->at(point->data(), k < dimension ? k : 0) : 1) / static_cast<double>(n_points); };
    for (unsigned k = 0; k < own.entries.size(); ++k)
      mean.anisotropy.entries[k] += share(k) * (k < 3              ? own.entries[k] * factor.entries[k]
                                                : is_diagonal(own) ? own.entries[0] * factor.entries[k]
                                                                   : own.entries[k] * factor.entries[0]);
    mean.scalars.reaction += reaction_of(point->data(), material) / static_cast<double>(n_points);
  }
  mean.anisotropy.entries[2] = dimension == 3 ? mean.anisotropy.entries[2] : 1;
  for (unsigned d = 0; d < dimension; ++d)
    mean.anisotropy.entries[d] = in_range({mean.anisotropy.entries[d], 0}, points->data()).diffusion;
  mean.scalars.diffusion = mean.anisotropy.normalize(dimension);
  return mean;
}

CellTerms Coefficients::terms_at(const Point &point, const Label material) const
{
  return is_anisotropic() ? anisotropic_terms(&point, 1, material) : CellTerms{at_point(point, material)};
}

CellTerms Coefficients::terms_on_cell(const Cell &cell, const Label material) const
{
  if (!is_anisotropic())
    return {on_cell(cell, material)};
  if (samples.empty())
    return terms_at(cell.centre(), material);
  const std::vector<Point> points = sample_points_on(cell);
  return anisotropic_terms(points.data(), points.size(), material);
}

double Coefficients::capacity_on_cell(const Cell &cell, const Label material) const
{
  if (samples.empty() || !data.capacity.uses_position())
    return capacity_at(cell.centre(), material);
  double sum = 0;
  for (const Point &sample : samples)
    sum += capacity_at(cell.map(sample), material);
  return sum / static_cast<double>(samples.size());
}

inline double Coefficients::diffusion_of(const double *coordinates, const Label material) const
{
  const auto positive = [&](const Expression &scalar)
  {
    const double value = scalar.at(coordinates);
    return value > 0 ? value : scalar.stand_in_for(value, coordinates, "must be positive");
  };
  const std::vector<Expression> &varying = data.factors_of_solution[material].entries;
  const double factor = varying.empty() ? data.material_factors[material].entries[0] : positive(varying.front());
  return positive(data.diffusion.entries.front()) * (factor * (field ? field->at(coordinates) : 1));
}

CellCoefficients Coefficients::at(const double *coordinates, const Label material) const
{
  return {diffusion_of(coordinates, material), reaction_of(coordinates, material)};
}

void Coefficients::at_points(const std::vector<Point> &points, const std::vector<CellSolution> &solution,
                             const Label material, std::vector<double> &diffusion,
                             std::vector<double> &reaction) const
{
  diffusion.resize(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    if (!solution.empty())
      set_solution(solution[k]);
    diffusion[k] = in_range({diffusion_of(points[k].data(), material), 0}, points[k].data()).diffusion;
  }
  reaction.resize(data.reaction.uses_position() || data.capacity.uses_position() ? points.size() : 1);
  for (std::size_t k = 0; k < reaction.size(); ++k)
    reaction[k] = reaction_of(points[k].data(), material);
}

CellCoefficients Coefficients::in_range(const CellCoefficients &value, const double *coordinates) const
{
  // Beyond this range the squares in a norm overflow or vanish.
  if (value.diffusion >= 1e-100 && value.diffusion <= 1e100)
    return value;
  const Expression &culprit = of_solution ? *of_solution : data.diffusion.entries.front();
  return {
      culprit.stand_in_for(value.diffusion, coordinates, "must lie between 1e-100 and 1e100, with its factors"),
      value.reaction};
}

CellCoefficients Coefficients::at_point(const Point &point, const Label material) const
{
  return is_anisotropic() ? anisotropic_terms(&point, 1, material).scalars
                          : in_range(at(point.data(), material), point.data());
}

CellCoefficients Coefficients::on_cell(const Cell &cell, const Label material) const
{
  if (samples.empty())
    return at_point(cell.centre(), material);
  if (is_anisotropic())
    return terms_on_cell(cell, material).scalars;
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
