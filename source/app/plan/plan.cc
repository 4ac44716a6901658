#include "app/plan/plan.h"

#include "app/formulas/formula.h"
#include "base/ranges.h"
#include "dealii/baselines/module.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
std::vector<Point> read_probes(const Input &input)
{
  const Parameters &parameters = input.request.parameters;
  constexpr std::size_t most_probes = 1000;
  const Setting &setting = parameters.probes;
  if (setting.empty() || !parameters.has_answer())
    return {};
  const std::vector<std::string> entries = split(setting.value, ';');
  if (entries.size() > most_probes)
    setting.reject("there can be at most " + std::to_string(most_probes) + " probes.");
  const Scope scope = scope_of(parameters.problem, *input->problem());
  std::vector<Point> points;
  for (const std::string &entry : entries)
  {
    const std::vector<std::string> coordinates = split(entry, ',');
    if (coordinates.size() != scope.dimension)
      setting.reject("the point " + in_quotes(entry) + " needs " + counted(scope.dimension, "coordinate") +
                     ", between commas. Semicolons separate the points.");
    Point &point = points.emplace_back();
    for (unsigned d = 0; d < scope.dimension; ++d)
      point[d] = Formula(setting, coordinates[d], scope.names_with())({});
  }
  input->check_probes(setting, points);
  return points;
}

double checked_bytes(const Input &input, const Plan &plan, const std::vector<const BackendKind *> &backends)
{
  const Parameters &parameters = input.request.parameters;
  std::map<const BackendKind *, MethodList> work;
  for (const auto &[which, choice] : plan.methods)
    if (std::get<Scheme>(which) == parameters.schemes.back())
      work[choice.first.backend].push_back(choice.first.method);

  const auto is_named = [&](const auto &entry) { return entry.first->family == parameters.solver.backend; };
  if (const Assignment &any = plan.methods.begin()->second.first;
      parameters.solver.backend != Backend::automatic && none_of(work, is_named))
    parameters.origin.backend.reject(backends.front()->why_not(input, *any.method) + ". Use " +
                                     any.backend->family + " or auto.");

  // The systems are kept side by side, but only one preconditioner at a time.
  double bytes = 0;
  for (const BackendKind *backend : backends)
  {
    const double own = work.count(backend) > 0 ? backend->checked_bytes(input, work[backend]) : 0;
    bytes = std::max(bytes, own) + std::min(bytes, own) / 2;
    // Loading it is to be no part of the time for a mesh.
    if (own > 0 && has_all(backend->features, Features::triangulation))
      strata_deal_ii();
  }
  input.request.check_fits("the study would have two backends", bytes, parameters.origin.refinements);
  return bytes;
}

std::optional<SourceSurvey> checked_sources(const Input &input)
{
  const Parameters &parameters = input.request.parameters;
  std::optional<SourceSurvey> sources = input->survey();
  // A finer mesh may see a sink that the survey misses, and is judged when its loads are there.
  if (sources && parameters.adaptivity.cycles == 0 && parameters.fewest_refinements() <= sources->refinements)
    sources->balance.check(sources->source, *input->problem());
  return sources;
}
} // namespace

Plan make_plan(const Input &input, const std::vector<const BackendKind *> &backends)
{
  const Parameters &parameters = input.request.parameters;
  const Problem *problem = input->problem();
  for (const PreconditionerKind &method : preconditioner_kinds())
    if (method.check)
      method.check(parameters, problem);
  if (parameters.study_depth == StudyDepth::geometry)
    return {};
  if (const unsigned fewest = parameters.fewest_refinements();
      problem != nullptr && parameters.solver.coarsest_level > fewest)
    parameters.origin.coarsest_level.reject(
        "a mesh with " + std::to_string(fewest) +
        " refinements has no such level. It can be at most the smallest of Mesh/Refinements.");

  Plan plan;
  for (const std::string &name : parameters.solver.preconditioners)
    for (const unsigned refinements : input.request.refinements())
      for (const Scheme scheme : parameters.schemes)
        plan.methods.emplace(std::tuple(name, refinements, scheme),
                             choose_method(input, backends, name, refinements, scheme));
  plan.bytes = checked_bytes(input, plan, backends);
  plan.probes = read_probes(input);
  input->check_field_is_resolved();
  if (parameters.solves())
    input->check_features_are_seen();
  if (parameters.has_answer() && problem != nullptr && problem->is_singular())
    plan.sources = checked_sources(input);
  return plan;
}
} // namespace strata
