#include "app/settings/implied_defaults.h"
#include "app/formulas/part_lists.h"
#include "base/ranges.h"

#include <strata/base/text.h>
#include <strata/mesh/parts.h>
#include <strata/problem/expression.h>

namespace strata
{
namespace
{
/// The Dirichlet values, the fluxes, the values outside the films, and the initial value.
std::vector<std::string> driving_formulas(const Parameters &parameters)
{
  const ProblemSettings &problem = parameters.problem;
  std::vector<std::string> formulas;
  for (const Setting *list : {&problem.dirichlet, &problem.neumann, &problem.robin})
    for (const auto &[part, formula] : read_part_list(*list))
      if (const std::vector<std::string> values = split(formula, ','); !values.empty())
        formulas.push_back(values.back());
  if (parameters.study != StudyKind::transient || starts_steady(problem))
    return formulas;
  if (!is_part_list(problem.initial_value))
    formulas.push_back(problem.initial_value.value);
  else
    for (const auto &[material, formula] : read_part_list(problem.initial_value))
      formulas.push_back(formula);
  return formulas;
}
} // namespace

std::string implied_source(const Settings & /*settings*/, const Parameters &parameters)
{
  try
  {
    const Scope constants = names_of(parameters.problem);
    for (const std::string &formula : driving_formulas(parameters))
      if (!Formula({}, formula, constants).is_zero())
        return "0";
    return "1";
  }
  catch (const InputError &)
  {
    return "0"; // A formula uses the place or the time, or has a fault that the problem will tell.
  }
}

std::string implied_dirichlet(const Settings & /*settings*/, const Parameters &parameters)
{
  return parameters.problem.neumann.empty() && parameters.problem.robin.empty() ? "all: 0" : "";
}

std::string implied_geometry(const Settings &settings, const Parameters &parameters)
{
  const std::array keys{"Mesh/Lower corner", "Mesh/Upper corner", "Mesh/Subdivisions", "Mesh/Cells"};
  const bool has_mesh =
      !parameters.mesh.file.empty() || any_of(keys, [&](const char *key) { return settings.is_set(key); });
  return parameters.problem.coefficient_file.empty() || has_mesh ? "box" : "grid";
}

std::string implied_scheme(const Settings & /*settings*/, const Parameters &parameters)
{
  // Elements would conduct between voxels that touch only at a corner.
  return parameters.has_file_grid() ? "two-point" : "elements";
}

std::string implied_refinements(const Settings & /*settings*/, const Parameters &parameters)
{
  return parameters.has_file_grid() ? "0" : "4";
}

std::string implied_start(const Settings & /*settings*/, const Parameters &parameters)
{
  return parameters.solver.stops_at_discretization_error ? "nested" : "zero";
}

std::string implied_preconditioners(const Settings & /*settings*/, const Parameters &parameters)
{
  // A spectrum or a step belongs to one method, and `auto` may change its mind. A matrix has no levels for mds.
  const bool is_of_one_method =
      parameters.needs_spectrum() || parameters.solver.method == IterativeMethod::richardson;
  return !parameters.solves() || (is_of_one_method && parameters.matrix.file.empty()) ? "mds" : "auto";
}
} // namespace strata
