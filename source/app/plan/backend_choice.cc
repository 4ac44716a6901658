// Matches what the keys and the methods need with what the backends have. It knows no backend by name.

#include "app/plan/backend_choice.h"

#include "app/plan/study.h"
#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// A feature that a key may ask for.
struct Demand
{
  Features feature;
  /// It reads well after "no".
  std::string noun;
  /// The key, or null if it does not ask.
  const Setting *origin;
  /// How to do without.
  std::string remedy;
  /// Why a method cannot have both this and what it needs, if there is more to say than that no backend has.
  std::string obstacle = {};
};

std::vector<Demand> all_demands(const Parameters &p)
{
  const auto when = [](const bool asks, const Setting &setting) { return asks ? &setting : nullptr; };
  const bool on_mesh = p.matrix.file.empty();
  const bool is_high = on_mesh && p.mesh.file.empty() && p.dimension.value_or(2) > 3;
  const bool has_fluxes = on_mesh && p.schemes.front() == Scheme::two_point;
  const bool is_periodic = on_mesh && !p.periodic.empty();
  std::vector<Demand> demands{
      {Features::mesh_levels, "meshes", when(on_mesh && p.input_kind() != InputKind::grid, p.origin.refinements),
       "Matrix/File"},
      {Features::matrix_files, "matrix files", when(!on_mesh, p.matrix.file), "a mesh in place of Matrix/File",
       "Matrix/File has none"},
      {Features::mesh_files, "mesh files", when(!p.mesh.file.empty(), p.mesh.file), "an empty Mesh/File"},
      {Features::high_dimensions, "dimensions above 3", when(is_high, p.origin.dimension), "Dimension = 2 or 3",
       "deal.II has no dimension " + p.origin.dimension.value},
      {Features::higher_degrees, "degrees above 1", when(on_mesh && p.degree > 1, p.origin.degree),
       "Problem/Degree = 1"},
      {Features::adaptivity, "adaptive meshes", when(p.adaptivity.cycles > 0, p.origin.cycles),
       "Adaptivity/Cycles = 0"},
      {Features::grids, "grids", when(p.has_file_grid(), p.origin.geometry), "Mesh/Geometry = box"},
      {Features::grids, "two-point fluxes", when(has_fluxes, p.origin.scheme), "Problem/Scheme = elements"},
      {Features::grids, "periodic sides", when(is_periodic, p.periodic), "an empty Problem/Periodic"},
      {Features::heat_problems, "Robin conditions", when(on_mesh && !p.problem.robin.empty(), p.problem.robin),
       "an empty Problem/Robin"},
      {Features::heat_problems, "tensor coefficients", on_mesh && !is_high ? p.tensor_setting() : nullptr,
       "a scalar"},
      {Features::heat_problems, "data that depend on u", on_mesh ? p.nonlinear_setting() : nullptr,
       "data without u"},
      {Features::heat_problems, "probes", when(!p.probes.empty() && p.has_answer(), p.probes),
       "an empty Output/Probes"},
      {Features::axisymmetry, "axisymmetric problems",
       when(on_mesh && p.problem.is_axisymmetric, p.problem.coordinates), "Problem/Coordinates = cartesian"},
      {Features::sparse_matrix, "matrices to write", when(p.output.matrices, p.origin.matrices),
       "Output/Matrices = false"}};
  for (const auto &study : all_studies())
    if (study->needs != Features::any_matrix)
      demands.push_back(
          {study->needs, study->name + " study", when(p.study == study->name, p.origin.study), "Study = solve"});
  return demands;
}

std::vector<Demand> demands_of(const Parameters &parameters)
{
  std::vector<Demand> demands = all_demands(parameters);
  boost::remove_erase_if(demands, [](const Demand &demand) { return demand.origin == nullptr; });
  return demands;
}

std::vector<const BackendKind *> backends_with(const Features features)
{
  std::vector<const BackendKind *> backends;
  for (const auto &backend : all_backends())
    if (has_all(backend->features, features))
      backends.push_back(backend.get());
  return backends;
}

/// The first demand with which, and those before it, no backend has these features. Null if there is none.
const Demand *first_conflict(const std::vector<Demand> &demands, Features features)
{
  for (const Demand &demand : demands)
    if (features = features | demand.feature; backends_with(features).empty())
      return &demand;
  return nullptr;
}

Features features_of(const std::vector<Demand> &demands)
{
  Features features = Features::any_matrix;
  for (const Demand &demand : demands)
    features = features | demand.feature;
  return features;
}

std::vector<std::string> methods_on(const std::vector<const BackendKind *> &backends)
{
  std::vector<std::string> names;
  for (const PreconditionerKind &method : preconditioner_kinds())
    if (any_of(backends, [&](const BackendKind *backend) { return has_all(backend->features, method.needs); }))
      names.push_back(method.name);
  return names;
}
} // namespace

const Backends &all_backends()
{
  static const Backends backends = built_in_backends();
  return backends;
}

std::vector<const BackendKind *> possible_backends(const Parameters &parameters)
{
  const std::vector<Demand> demands = demands_of(parameters);
  if (const Demand *later = first_conflict(demands, Features::any_matrix))
  {
    const Demand *earlier = first_conflict(demands, later->feature);
    later->origin->reject("no backend has both " + later->noun + " and " + earlier->noun + ". Use " +
                          later->remedy + ", or " + earlier->remedy + ".");
  }

  std::vector<const BackendKind *> possible = backends_with(features_of(demands));
  const auto is_named = [&](const BackendKind *backend) { return backend->family == parameters.solver.backend; };
  std::stable_partition(possible.begin(), possible.end(), is_named);
  if (parameters.solver.backend == Backend::automatic || is_named(possible.front()))
    return possible;

  Features wanted = Features::any_matrix;
  const auto lacking = boost::find_if(demands,
                                      [&](const Demand &demand)
                                      {
                                        const auto backends = backends_with(wanted = wanted | demand.feature);
                                        return none_of(backends, is_named);
                                      });
  parameters.origin.backend.reject("it has no " + lacking->noun + ", which " + lacking->origin->key +
                                   " asks for. Use " + possible.front()->family + " or auto.");
}

const BackendKind &choose_backend(const std::vector<const BackendKind *> &possible, const Input &input,
                                  const PreconditionerKind &method)
{
  for (const BackendKind *backend : possible)
    if (backend->why_not(input, method).empty())
      return *backend;

  const Parameters &parameters = input.request.parameters;

  const std::vector<Demand> demands = demands_of(parameters);
  const Demand *conflict = first_conflict(demands, method.needs);
  const bool is_geometric = method.needs_mesh() && !conflict->obstacle.empty();
  const bool lacks_grid =
      has_all(method.needs, Features::compact_grid) && conflict->feature != Features::sparse_matrix;
  parameters.origin.preconditioners.reject(
      method.name +
      (lacks_grid     ? " needs Mesh/Geometry = grid, or a box with Solver/Backend = grid"
       : is_geometric ? " is geometric and needs a mesh" +
                            std::string(has_all(method.needs, Features::triangulation) ? " in deal.II" : "") +
                            ", but " + conflict->obstacle
                      : " runs on no backend that has " + conflict->noun) +
      ". These work here: " + join(methods_on(possible), ", ") + ".");
}

std::string feature_table()
{
  std::string text = "| |";
  std::string rule = "|---|";
  for (const auto &backend : all_backends())
  {
    text += " " + backend->name + " |";
    rule += "---|";
  }
  text += "\n" + rule + "\n";
  const auto add_row = [&](const std::string &heading, const Features features)
  {
    text += "| " + heading + " |";
    for (const auto &backend : all_backends())
      text += has_all(backend->features, features) ? " yes |" : " |";
    text += "\n";
  };
  for (const Demand &demand : all_demands({}))
    add_row(demand.noun, demand.feature);

  std::map<Features, std::vector<std::string>> methods;
  for (const PreconditionerKind &method : preconditioner_kinds())
    methods[method.needs].push_back("`" + method.name + "`");
  for (const auto &[needs, names] : methods)
    add_row(join(names, ", "), needs);
  return text;
}
} // namespace strata
