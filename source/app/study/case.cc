#include "app/study/case.h"

#include "app/formulas/problem_scope.h"
#include "app/study/adaptive_cycles.h"
#include "app/study/backends.h"
#include "app/study/inputs.h"
#include "app/study/interpolation_study.h"
#include "app/study/memory_check.h"
#include "app/study/method_choice.h"
#include "formats/fields/read_field.h"

#include <strata/base/text.h>

#include <regex>

namespace strata
{
Case::Case(SweepStep step, const Communicator &communicator, const double bytes_per_rank)
    : settings(step.settings.with_implied_defaults()),
      sweep_value(std::move(step.value)),
      swept(std::move(step.swept)),
      parameters(settings.read()),
      communicator(communicator),
      bytes_per_rank(bytes_per_rank),
      files(std::move(step.inputs))
{
  check_combinations();
  check_keys_are_used();
  check_physics();
  backends = possible_backends(parameters);
  backends.front()->input(*this);
  drop_hindered_backends(*this, backends);
  for (const PreconditionerKind &method : all_methods())
    if (method.check)
      method.check(parameters, problem());
  if (parameters.study == StudyKind::interpolation)
  {
    check_interpolation(*this, bytes_per_rank);
    return;
  }
  check_levels();
  check_backends();
  read_probes();
  inputs.front().second->check_field_is_resolved(*this);
  if (parameters.solves())
    inputs.front().second->check_features_are_seen(*this);
  if (is_singular() && parameters.study == StudyKind::solve)
    check_sources();
}

/// Those that no backend could make sense of.
void Case::check_combinations() const
{
  const bool on_mesh = parameters.matrix.file.empty();
  if (on_mesh && !parameters.matrix.right_hand_side.empty())
    parameters.matrix.right_hand_side.reject(
        "there is no Matrix/File for it. On a mesh, use Problem/Right-hand side.");
  if (on_mesh && (!parameters.matrix.near_null_space.empty() || parameters.matrix.block_size > 1))
    (parameters.matrix.block_size > 1 ? parameters.origin.block_size : parameters.matrix.near_null_space)
        .reject("there is no Matrix/File for it.");
  if (!on_mesh && !parameters.mesh.file.empty())
    parameters.matrix.file.reject("Mesh/File is set too. Give either a matrix or a mesh.");
  if (on_mesh && !parameters.mesh.is_grid && !parameters.mesh.cell_size.empty())
    parameters.mesh.cell_size.reject("it is for Mesh/Geometry = grid. A box has Mesh/Upper corner.");
  if (parameters.mesh.scale != 1 && parameters.mesh.file.empty())
    settings["Mesh/Scale"].reject(
        "there is no Mesh/File for it. A box has Mesh/Upper corner, and a grid Mesh/Cell size.");
  if (on_mesh && parameters.schemes.size() > 1 && parameters.study != StudyKind::effective)
    parameters.origin.scheme.reject("it is for Study = effective. Use elements or two-point, or sweep over them.");
  if (parameters.output.matrices && parameters.study == StudyKind::effective)
    parameters.origin.matrices.reject(
        "the study effective has a system for each direction, and writes none. Use Study = solve.");
  const bool is_adaptive = parameters.adaptivity.cycles > 0;
  if (on_mesh && !parameters.has_answer() && (is_adaptive || parameters.degree > 1))
    (is_adaptive ? parameters.origin.cycles : parameters.origin.degree)
        .reject("this study is for degree 1 on uniform meshes. For anything else, use Study = solve.");
}

/// Such keys pose another problem than the one that would be solved.
void Case::check_keys_are_used() const
{
  const auto refuse =
      [&](const std::vector<std::string> &keys, const std::string &fault, const std::string &remedy)
  {
    for (const std::string &key : keys)
      if (settings.differs_from_default(key) && !settings[key].empty())
        Omission{Omitted::unused_keys, fault, remedy}.refuse_unless(parameters.problem.ignored, settings[key]);
  };
  if (!settings.is_set("Study"))
  {
    refuse({"Problem/Capacity", "Time/End", "Time/Steps", "Time/Initial value", "Time/Scheme"},
           "it has no effect, since Study is not set",
           "Write 'set Study = transient', or 'set Study = solve' for the steady state");
    refuse({"Effective/Boundary", "Effective/Directions"}, "it has no effect, since Study is not set",
           "Write 'set Study = effective'");
  }
  if (!parameters.matrix.file.empty())
    refuse({"Problem/Right-hand side", "Problem/Dirichlet", "Problem/Neumann", "Problem/Robin", "Problem/Reaction",
            "Problem/Coefficient", "Problem/Materials"},
           "it has no effect on Matrix/File", "Put it into the matrix or into Matrix/Right-hand side");
}

void Case::check_physics() const
{
  if (parameters.study == StudyKind::transient && parameters.adaptivity.cycles > 0)
    parameters.origin.cycles.reject("the study transient keeps its mesh. Use Mesh/Refinements, or Study = solve.");
  if (parameters.study == StudyKind::transient && parameters.output.matrices)
    parameters.origin.matrices.reject(
        "the study transient has a system for each step, and writes none. Use Study = solve.");
  if (parameters.solves() || !parameters.matrix.file.empty())
    return;
  const ProblemSettings &problem = parameters.problem;
  for (const Setting *setting : {problem.robin.empty() ? nullptr : &problem.robin, parameters.tensor_setting(),
                                 problem.is_axisymmetric ? &problem.coordinates : nullptr})
    if (setting != nullptr)
      setting->reject("this study is for a scalar coefficient, in cartesian coordinates and without Robin "
                      "conditions. For anything else, use Study = solve. Write decimals with a point.");
}

void Case::read_probes()
{
  constexpr std::size_t most_probes = 1000;
  const Setting &setting = parameters.probes;
  if (setting.empty() || !parameters.has_answer())
    return;
  const std::vector<std::string> entries = split(setting.value, ';');
  if (entries.size() > most_probes)
    setting.reject("there can be at most " + std::to_string(most_probes) + " probes.");
  const Scope scope = scope_of(parameters.problem, *problem());
  for (const std::string &entry : entries)
  {
    const std::vector<std::string> coordinates = split(entry, ',');
    if (coordinates.size() != scope.dimension)
      setting.reject("the point " + in_quotes(entry) + " needs " + counted(scope.dimension, "coordinate") +
                     ", between commas. Semicolons separate the points.");
    Point &point = probe_points.emplace_back();
    for (unsigned d = 0; d < scope.dimension; ++d)
      point[d] = Formula(setting, coordinates[d], {0, scope.constants})({});
  }
  inputs.front().second->check_probes(setting, probe_points);
}

std::vector<std::string> Case::notes_on_idle_keys() const
{
  std::vector<std::string> notes, of_time;
  for (const char *key :
       {"Problem/Capacity", "Time/End", "Time/Steps", "Time/Initial value", "Time/Scheme", "Output/Every"})
    if (parameters.study != StudyKind::transient && settings.differs_from_default(key))
      of_time.emplace_back(key);
  if (!of_time.empty())
    notes.push_back("only Study = transient uses " + listing(of_time));
  if (const auto &solver = parameters.solver;
      (solver.starts_nested || solver.stops_at_discretization_error) && !has_nested_start(*this))
    notes.push_back(std::string(solver.stops_at_discretization_error
                                    ? "the tolerance is 1e-8, since Solver/Tolerance = discretization"
                                    : "Solver/Start = nested has no effect, since it") +
                    " is for Study = solve on a mesh that is refined uniformly");
  else if (solver.stops_at_discretization_error && !solver.starts_nested)
    notes.emplace_back("the start is nested, since Solver/Tolerance = discretization needs the coarser solutions");
  if (parameters.solver.step && parameters.solver.method != IterativeMethod::richardson)
    notes.emplace_back("only Solver/Method = richardson uses Solver/Step");
  if (settings.differs_from_default("Analysis/Finer levels") &&
      (parameters.study != StudyKind::interpolation || to_lower(parameters.analysis.function.value) != "worst"))
    notes.emplace_back("only Study = interpolation with Analysis/Function = worst uses Analysis/Finer levels");
  if (problem() != nullptr && read_constants(parameters.problem.constants).count("L") > 0 &&
      std::regex_search(settings["Solver/Level weight"].value, std::regex(R"(\bL\b)")))
    notes.emplace_back("in Solver/Level weight, L is the constant of Problem/Constants, and not the finest level");
  if (!parameters.has_answer() && !parameters.probes.empty())
    notes.emplace_back("only the studies solve and transient use Output/Probes");
  if (parameters.study == StudyKind::transient && read_constants(parameters.problem.constants).count("t") > 0)
    notes.emplace_back("t is the constant of Problem/Constants, and not the time");
  if (parameters.study == StudyKind::transient && problem()->operator_depends_on_time())
    notes.emplace_back(
        "omega, c or alpha depends on the time, so each step needs a matrix and a set-up of its own");
  return notes;
}

void Case::check_levels() const
{
  if (problem() == nullptr)
    return;
  if (lattice() == nullptr)
    const AdaptiveCycles valid(*this);
  if (const unsigned fewest = parameters.fewest_refinements(); parameters.solver.coarsest_level > fewest)
    parameters.origin.coarsest_level.reject(
        "a mesh with " + std::to_string(fewest) +
        " refinements has no such level. It can be at most the smallest of Mesh/Refinements.");
  if (!problem()->boundary.has_dirichlet_part() && parameters.study == StudyKind::hierarchy)
    parameters.problem.dirichlet.reject("the hierarchy study needs a Dirichlet part, without which the H1 "
                                        "seminorm is no norm. Use 'all: 0', or Study = solve.");
}

void Case::check_backends()
{
  std::map<const BackendKind *, MethodList> work;
  for (const std::string &name : parameters.solver.preconditioners)
    for (const unsigned mesh : refinements())
    {
      const PreconditionerKind *method = choose_method(*this, name, mesh).method;
      work[&backend_kind_for(*method)].push_back(method);
    }
  if (parameters.solver.backend != Backend::automatic &&
      std::none_of(work.begin(), work.end(),
                   [&](const auto &entry) { return entry.first->id() == parameters.solver.backend; }))
    parameters.origin.backend.reject(join(parameters.solver.preconditioners, " and ") + " cannot run on it. " +
                                     advise_on_backend(parameters, work.begin()->second.front()->needs));

  // The systems are kept side by side, but only one preconditioner at a time.
  for (const auto &[backend, methods] : work)
  {
    const double own = backend->check(*this, methods);
    estimated_bytes = std::max(estimated_bytes, own) + std::min(estimated_bytes, own) / 2;
  }
  check_memory("the study would have two backends", estimated_bytes, bytes_per_rank, communicator.size(),
               parameters.origin.refinements);
}

void Case::check_sources()
{
  sources = inputs.back().second->survey();
  // A finer mesh may see a sink that the survey misses, and is judged when its loads are there.
  if (sources && parameters.adaptivity.cycles == 0 && parameters.fewest_refinements() <= sources->refinements)
    sources->balance.check(sources->source, *problem());
}

const Problem *Case::problem() const
{
  return inputs.front().second->problem();
}

bool Case::is_singular() const
{
  return inputs.front().second->is_singular();
}

const LatticeProblem *Case::lattice() const
{
  return inputs.front().second->lattice();
}

const GridInput *Case::grid() const
{
  return inputs.front().second->grid();
}

const Mesh *Case::unrefined_mesh() const
{
  return inputs.front().second->unrefined_mesh();
}

const std::optional<LatticeBox> &Case::box() const
{
  return inputs.front().second->box;
}

std::vector<unsigned> Case::refinements() const
{
  return problem() == nullptr ? std::vector<unsigned>{0} : parameters.mesh.refinements;
}

double Case::imbalance(const SourceBalance &loads) const
{
  return sources ? sources->judge(loads.sum, loads.size, *problem()) : loads.share();
}

std::vector<Setting> Case::input_files() const
{
  std::vector<Setting> named;
  for (const Declaration &declaration : settings.declarations())
    if (declaration.names_input_file)
      for (const Setting &file : files_named_by(settings[declaration.key]))
        named.push_back(file);
  return named;
}

std::string Case::describe_field() const
{
  return parameters.study == StudyKind::interpolation ? "" : inputs.front().second->describe_field();
}

std::string Case::describe_input() const
{
  return parameters.study == StudyKind::interpolation ? "" : inputs.front().second->describe();
}

std::vector<std::string> Case::notes() const
{
  std::vector<std::string> all = parameters.study == StudyKind::interpolation
                                     ? std::vector{interpolation_note(parameters)}
                                     : inputs.front().second->notes();
  for (std::string &note : notes_on_idle_keys())
    all.push_back(std::move(note));

  const bool has_matrix = problem() == nullptr;
  std::vector<std::string> replaced;
  for (const Declaration &declaration : settings.declarations())
  {
    const std::string &key = declaration.key;
    const bool shapes_box = key.rfind("Mesh/", 0) == 0 && key != "Mesh/File" && key != "Mesh/Refinements" &&
                            key != "Mesh/Seams" && key != "Mesh/Scale";
    const bool is_replaced = has_matrix ? key.rfind("Mesh/", 0) == 0 || key.rfind("Problem/", 0) == 0
                             : parameters.has_file_grid()
                                 ? shapes_box && key != "Mesh/Geometry" && key != "Mesh/Cell size"
                                 : shapes_box && !parameters.mesh.file.empty();
    if (is_replaced && settings.differs_from_default(key) && key != "Mesh/Curved")
      replaced.push_back(key);
  }
  if (!replaced.empty())
    all.push_back(std::string(has_matrix                   ? "Matrix/File"
                              : parameters.has_file_grid() ? "the grid"
                                                           : "Mesh/File") +
                  " takes the place of " + listing(replaced));
  return all;
}

const BackendKind &Case::backend_kind_for(const PreconditionerKind &kind) const
{
  // The other studies look at levels, and apply no method.
  return parameters.solves() ? choose_backend(backends, kind, parameters) : *backends.front();
}

Backend Case::backend_for(const PreconditionerKind &kind) const
{
  return backend_kind_for(kind).id();
}

std::unique_ptr<LinearSystem> Case::make_system(const unsigned refinements, const Backend backend) const
{
  // Of the records with one name, this is the one that all methods can use.
  for (const BackendKind &kind : backend_kinds())
    if (kind.id() == backend && !kind.is_shortcut && !has_all(kind.features, Features::compact_grid) &&
        has_all(kind.features, Features::matrix_files) == (problem() == nullptr))
      return kind.make(*this, refinements);
  return backends.front()->make(*this, refinements);
}

void Case::check_data() const
{
  for (const auto &[type, form] : inputs)
    if (parameters.study != StudyKind::interpolation)
      form->check_data(*this);
}
} // namespace strata
