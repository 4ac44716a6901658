// From the keys of the section Problem to the numbers and functions that the core takes.

#include <strata/settings/problem_settings.h>

#include "app/formulas/field_settings.h"
#include "app/formulas/part_lists.h"
#include "base/ranges.h"
#include "discretization/integrated_data.h"
#include "problem/solution_bounds.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
void read_material_factors(const Setting &setting, const Domain &domain, const Scope &scope, CoefficientData &data)
{
  const unsigned dimension = scope.dimension;
  const std::vector<int> entries = entries_of_materials(setting, domain.materials);
  Scope of_factors = scope;
  of_factors.dimension = 0;
  of_factors.has_time = false;
  std::vector<CoefficientTensor> factors;
  std::vector<TensorExpression> of_solution;
  for (const auto &[material, formula] : read_part_list(setting))
  {
    const TensorExpression expression = read_tensor(setting, formula, dimension, of_factors);
    // With the coordinates, its messages can name the place.
    const bool varies = expression.of_solution() != nullptr;
    of_solution.push_back(varies ? read_tensor(setting, formula, dimension, scope) : TensorExpression());
    const TensorKind kind = expression.kind(dimension), of_formula = data.diffusion.kind(dimension);
    const CoefficientTensor &factor =
        factors.emplace_back(varies ? CoefficientTensor() : expression.at(nullptr, dimension));
    const bool is_zero = all_of(expression.entries, std::mem_fn(&Expression::is_zero));
    if (!is_zero && !factor.is_positive_definite())
      setting.reject("the factor of " + in_quotes(material) +
                     (kind == TensorKind::scalar ? " is " + to_text(factor.entries[0]) + ", but must be positive"
                                                 : " is a tensor that is not positive definite. It must be") +
                     ", or 0 for a void material.");
    if (std::min(kind, of_formula) != TensorKind::scalar && std::max(kind, of_formula) == TensorKind::full)
      setting.reject(
          "the factor of " + in_quotes(material) +
          " and Problem/Coefficient are both tensors, and one is full. A full tensor goes only with scalars.");
    data.kind_of_factors = std::max(data.kind_of_factors, is_zero ? TensorKind::scalar : kind);
  }
  std::vector<bool> is_left_out;
  for (const int entry : entries)
  {
    data.material_factors.push_back(entry >= 0 ? factors[entry] : CoefficientTensor());
    data.factors_of_solution.push_back(entry >= 0 ? of_solution[entry] : TensorExpression());
    is_left_out.push_back(entry < 0 && !factors.empty());
  }
  check_covers(setting, domain.materials, is_left_out);
}

void average_over_cells(TensorExpression &tensor, const Domain &domain, const double end_time)
{
  for (Expression &entry : tensor.entries)
    entry = entry.uses_solution() ? averaged_over_cells(entry, region_of(domain.lower, domain.upper, end_time))
                                  : entry;
}

/// A list must cover all materials that are not void.
MaterialData read_for_all_materials(const Setting &setting, const Parts &materials, const Scope &scope,
                                    const CoefficientData &coefficients)
{
  MaterialData data = read_material_data(setting, materials, scope, 1);
  std::vector<bool> is_left_out;
  for (Label label = 0; label < coefficients.material_factors.size(); ++label)
    is_left_out.push_back(data.on(label).text.empty() && coefficients.material_factors[label].entries[0] != 0);
  check_covers(setting, materials, is_left_out);
  return data;
}

void read_time_data(const ProblemSettings &settings, const Domain &domain, const Scope &scope, ProblemData &data)
{
  data.end_time = settings.end_time;
  data.coefficients.capacity =
      read_for_all_materials(settings.capacity, domain.materials, scope, data.coefficients);
  if (data.coefficients.capacity.uses_time())
    settings.capacity.reject("it cannot depend on the time. All other data can.");
  Scope at_start = scope.names_with(scope.dimension);
  at_start.constants.emplace("t", 0);
  if (!starts_steady(settings))
    data.initial_value =
        read_for_all_materials(settings.initial_value, domain.materials, at_start, data.coefficients);

  const auto integrated = [region = region_of(domain.lower, domain.upper, data.end_time)](
                              const Expression &density) { return integrated_over_spans(density, region); };
  data.source = data.source.changed(integrated);
  for (Expression &flux : data.boundary.neumann.entries)
    flux = integrated(flux);
  for (RobinCondition &film : data.boundary.robin.entries)
    film = {film.transfer, integrated(film.ambient), integrated(film.inflow)};
}

void read_overlaid_field(const ProblemSettings &settings, const unsigned dimension, CoefficientData &data)
{
  FieldSettings of_field = field_settings(settings);
  if (of_field.files.empty())
    return;
  of_field.dimension = dimension;
  InputCache<Field> own;
  const auto shared = settings.fields.lock();
  data.field = (shared ? *shared : own).get(key_of(of_field), [&] { return read_field(of_field); });
  if (!data.field->is_scalar() &&
      (std::max(data.diffusion.kind(dimension), data.kind_of_factors) == TensorKind::full || dimension > 3))
    settings.coefficient_file.reject(
        "it gives a diagonal tensor, which goes neither with a full one nor with a dimension above 3.");
}
} // namespace

bool starts_steady(const ProblemSettings &settings)
{
  const std::string &value = settings.initial_value.value;
  return to_lower(value) == "steady" && names_of(settings).constants.count(value) == 0;
}

ProblemData ProblemSettings::operator()(const Domain &domain) const
{
  ProblemData data;
  data.origins = static_cast<const ProblemOrigins &>(*this);
  data.state->step_weight = step_weight;
  Scope scope = names_of(*this).names_with(domain.type.dimension);
  scope.state = data.state;
  scope.has_time = step_weight > 0;
  Scope with_solution = scope;
  with_solution.has_solution = may_use_solution;

  CoefficientData &coefficients = data.coefficients;
  coefficients.diffusion = read_tensor(coefficient, coefficient.value, scope.dimension, with_solution);
  coefficients.reaction = read_material_data(reaction, domain.materials, scope, 0);
  read_material_factors(materials, domain, with_solution, coefficients);
  average_over_cells(coefficients.diffusion, domain, end_time);
  for (TensorExpression &factor : coefficients.factors_of_solution)
    average_over_cells(factor, domain, end_time);
  read_overlaid_field(*this, scope.dimension, coefficients);
  coefficients.n_samples = coefficient_samples;
  coefficients.lumps_mass = lumps_mass;
  coefficients.is_axisymmetric = is_axisymmetric;

  data.source = read_material_data(right_hand_side, domain.materials, with_solution, 0);
  data.boundary = read_boundary_lists(*this, domain.boundary_parts, with_solution);
  if (scope.has_time)
    read_time_data(*this, domain, with_solution, data);
  if (!exact_solution.empty())
    data.exact_solution = Formula(exact_solution, scope);
  return data;
}
} // namespace strata
