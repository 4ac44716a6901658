// The diagonal level rule that a user writes as an expression.

#include "app/formulas/formula.h"
#include "app/methods/method_table.h"

#include <strata/methods/method.h>

namespace strata
{
namespace
{
struct CustomOptions
{
  Setting level_weight;
};

struct NodeVariable
{
  std::string name;
  std::function<Vector(const Level &)> values;
};

const std::vector<NodeVariable> node_variables{
    {"h", [](const Level &level) { return level.space().constant(level.geometry().scale().mesh_size); }},
    {"l", [](const Level &level) { return level.space().constant(level.geometry().scale().number); }},
    {"d", [](const Level &level) { return level.space().constant(level.geometry().scale().dimension); }},
    {"a", [](const Level &level) { return level.stiffness().diagonal(); }},
    {"m", [](const Level &level) { return level.geometry().mass().diagonal(); }},
    {"w", [](const Level &level) { return level.geometry().weighted_measures(); }},
    {"new", [](const Level &level) { return level.geometry().new_nodes(); }},
};

Vector evaluate_at_nodes(Formula &weight, const Level &level)
{
  // Only what the expression uses is computed: some of it costs a Galerkin product on every level.
  std::vector<std::pair<std::size_t, Vector>> used;
  for (std::size_t v = 0; v < node_variables.size(); ++v)
    if (weight.uses(node_variables[v].name))
      used.emplace_back(v, node_variables[v].values(level));
  std::vector<Vector> coordinates;
  for (unsigned d = 0; weight.uses_position() && d < level.geometry().scale().dimension; ++d)
    coordinates.push_back(level.geometry().coordinates(d));

  Coordinates point(level.geometry().scale().dimension);
  Vector weights = level.space().constant(1);
  level.space().communicator().agree_on_errors(
      [&]
      {
        for (std::size_t i = 0; i < weights.size(); ++i)
        {
          if (const bool is_unknown = weights[i] != 0; !is_unknown)
            continue;
          for (const auto &[variable, values] : used)
            weight.set_variable(variable, values[i]);

          for (std::size_t d = 0; d < coordinates.size(); ++d)
            point[d] = coordinates[d][i];
          weights[i] = weight.at(point);
          if (weights[i] < 0)
            weight.reject_value(weights[i], point.data(), "must not be negative");
        }
      });
  return weights;
}

/// A faulty expression is rejected here, and a negative weight when the rule is applied.
LevelRule weight_rule(const Parameters &parameters, const Problem &problem, const unsigned finest)
{
  Scope scope = scope_of(parameters.problem, problem);
  for (const NodeVariable &variable : node_variables)
    scope.variables.push_back(variable.name);
  // L is a common name for a length, so a constant may have it.
  const bool has_finest = scope.constants.count("L") == 0;
  if (has_finest)
    scope.variables.emplace_back("L");
  const auto weight = std::make_shared<Formula>(parameters.of_method<CustomOptions>().level_weight, scope);
  if (weight->is_constant() && (*weight)({}) <= 0)
    weight->reject_value((*weight)({}), {}, "must be positive");
  if (has_finest)
    weight->set_variable(scope.variables.size() - 1, finest);

  return [weight](const Level &level) -> LevelScaling { return evaluate_at_nodes(*weight, level); };
}
} // namespace

Methods custom_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    return make_studied_sum(input, [&](const unsigned finest)
                            { return weight_rule(input.parameters, *input.problem, finest); });
  };
  PreconditionerKind kind{"custom", "the additive method with the diagonal `Level weight`.", make};
  kind.may_reject_input = true;
  kind.parameters = {
      {"Solver/Level weight", "1/a",
       "The diagonal of S_l for `custom`, which must not be negative. Besides the coordinates of the node it may "
       "use `h` (mesh size), `l` (level), `L` (the finest level, unless a constant has that name), `d` "
       "(dimension), `a` (stiffness diagonal), `m` (mass diagonal), `w` "
       "(integral of the basis function, weighted with the cell means of omega) and `new` (1 if the level below "
       "lacks the node, else 0).",
       [](const Setting &s, Parameters &p) { p.of_method<CustomOptions>().level_weight = s; }},
  };
  kind.check = [](const Parameters &parameters, const Problem *problem)
  {
    if (problem != nullptr && parameters.study_depth != StudyDepth::geometry)
      weight_rule(parameters, *problem, 0);
  };
  return {kind};
}
} // namespace strata
