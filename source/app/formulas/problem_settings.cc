// From the keys of the section Problem to the numbers and functions that the core takes.

#include <strata/settings/problem_settings.h>

#include "app/formulas/field_settings.h"
#include "app/formulas/part_lists.h"
#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
void read_material_factors(const Setting &setting, const Domain &domain, const Scope &scope, CoefficientData &data)
{
  const unsigned dimension = scope.dimension;
  const std::vector<int> entries = entries_of_materials(setting, domain.materials);
  std::vector<CoefficientTensor> factors;
  for (const auto &[material, formula] : read_part_list(setting))
  {
    const TensorExpression expression = read_tensor(setting, formula, dimension, {0, scope.constants});
    const TensorKind kind = expression.kind(dimension), of_formula = data.diffusion.kind(dimension);
    const CoefficientTensor &factor = factors.emplace_back(expression.at(nullptr, dimension));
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
    is_left_out.push_back(entry < 0 && !factors.empty());
  }
  check_covers(setting, domain.materials, is_left_out);
}

void read_capacity(const Setting &setting, const Parts &materials, const Scope &scope, CoefficientData &data)
{
  data.capacity = read_material_data(setting, materials, scope, 1);
  if (data.capacity.uses_time())
    setting.reject("it cannot depend on the time. All other data can.");
  std::vector<bool> is_left_out;
  for (Label label = 0; label < data.material_factors.size(); ++label)
    is_left_out.push_back(data.capacity.on(label).text.empty() && data.material_factors[label].entries[0] != 0);
  check_covers(setting, materials, is_left_out);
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

ProblemData ProblemSettings::operator()(const Domain &domain) const
{
  ProblemData data;
  data.origins = static_cast<const ProblemOrigins &>(*this);
  data.clock = step_weight > 0 ? std::make_shared<ProblemClock>(ProblemClock{1 / step_weight}) : nullptr;
  const Scope scope{domain.type.dimension, read_constants(constants), {}, data.clock};

  CoefficientData &coefficients = data.coefficients;
  coefficients.diffusion = read_tensor(coefficient, coefficient.value, scope.dimension, scope);
  coefficients.reaction = read_material_data(reaction, domain.materials, scope, 0);
  read_material_factors(materials, domain, scope, coefficients);
  if (data.clock)
    read_capacity(capacity, domain.materials, scope, coefficients);
  read_overlaid_field(*this, scope.dimension, coefficients);
  coefficients.n_samples = coefficient_samples;
  coefficients.step_weight = step_weight;
  coefficients.is_axisymmetric = is_axisymmetric;

  data.source = read_material_data(right_hand_side, domain.materials, scope, 0);
  data.boundary = read_boundary_lists(*this, domain.boundary_parts, scope);
  // In the initial value, t is 0 for ever.
  if (data.clock)
    data.boundary.initial_value =
        Formula(initial_value, {scope.dimension, scope.constants, {}, std::make_shared<ProblemClock>()});
  if (!exact_solution.empty())
    data.exact_solution = Formula(exact_solution, scope);
  return data;
}
} // namespace strata
