#include "app/input/request.h"

#include "app/formulas/formula.h"

#include <strata/base/text.h>

#include <limits>
#include <regex>

namespace strata
{
namespace
{
/// Those that no backend could make sense of.
void check_combinations(const Settings &settings, const Parameters &parameters)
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
  if (const Setting *nonlinear = on_mesh ? parameters.nonlinear_setting() : nullptr;
      nonlinear != nullptr && !parameters.has_answer())
    nonlinear->reject("only the studies solve and transient have data that depend on u.");
  const bool is_adaptive = parameters.adaptivity.cycles > 0;
  if (on_mesh && !parameters.has_answer() && (is_adaptive || parameters.degree > 1))
    (is_adaptive ? parameters.origin.cycles : parameters.origin.degree)
        .reject("this study is for degree 1 on uniform meshes. For anything else, use Study = solve.");
}

/// Such keys pose another problem than the one that would be solved.
void check_keys_are_used(const Settings &settings, const Parameters &parameters)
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
    refuse({"Problem/Capacity", "Time/End", "Time/Steps", "Time/Initial value", "Time/Scheme", "Time/Tolerance"},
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

void check_physics(const Parameters &parameters)
{
  if (parameters.solves() || !parameters.matrix.file.empty())
    return;
  const ProblemSettings &problem = parameters.problem;
  for (const Setting *setting : {problem.robin.empty() ? nullptr : &problem.robin, parameters.tensor_setting(),
                                 problem.is_axisymmetric ? &problem.coordinates : nullptr})
    if (setting != nullptr)
      setting->reject("this study is for a scalar coefficient, in cartesian coordinates and without Robin "
                      "conditions. For anything else, use Study = solve. Write decimals with a point.");
}

std::vector<std::string> notes_on_idle_keys(const Settings &settings, const Parameters &parameters)
{
  std::vector<std::string> notes, of_time;
  for (const char *key : {"Problem/Capacity", "Time/End", "Time/Steps", "Time/Initial value", "Time/Scheme",
                          "Time/Tolerance", "Output/Every"})
    if (parameters.study != StudyKind::transient && settings.differs_from_default(key))
      of_time.emplace_back(key);
  if (!of_time.empty())
    notes.push_back("only Study = transient uses " + listing(of_time));
  if (parameters.study == StudyKind::transient && parameters.time.scheme != TimeScheme::automatic &&
      settings.differs_from_default("Time/Tolerance"))
    notes.emplace_back("only Time/Scheme = auto uses Time/Tolerance");
  if (const auto &solver = parameters.solver;
      (solver.starts_nested || solver.stops_at_discretization_error) && !parameters.has_nested_start())
    notes.push_back(std::string(solver.stops_at_discretization_error
                                    ? "the tolerance is 1e-8, since Solver/Tolerance = discretization"
                                    : "Solver/Start = nested has no effect, since it") +
                    " is for Study = solve with data that do not use u, on a mesh that is refined uniformly");
  else if (solver.stops_at_discretization_error && !solver.starts_nested)
    notes.emplace_back("the start is nested, since Solver/Tolerance = discretization needs the coarser solutions");
  if (parameters.solver.step && parameters.solver.method != IterativeMethod::richardson)
    notes.emplace_back("only Solver/Method = richardson uses Solver/Step");
  if (settings.differs_from_default("Analysis/Finer levels") &&
      (parameters.study != StudyKind::interpolation || to_lower(parameters.analysis.function.value) != "worst"))
    notes.emplace_back("only Study = interpolation with Analysis/Function = worst uses Analysis/Finer levels");
  if (parameters.matrix.file.empty() && names_of(parameters.problem).constants.count("L") > 0 &&
      std::regex_search(settings["Solver/Level weight"].value, std::regex(R"(\bL\b)")))
    notes.emplace_back("in Solver/Level weight, L is the constant of Problem/Constants, and not the finest level");
  if (!parameters.has_answer() && !parameters.probes.empty())
    notes.emplace_back("only the studies solve and transient use Output/Probes");
  return notes;
}
} // namespace

Request::Request(SweepStep step, const Communicator &communicator, const double bytes_per_rank,
                 std::shared_ptr<ReadFiles> files)
    : settings(step.settings.with_implied_defaults()),
      swept(std::move(step.swept)),
      parameters(settings.read()),
      communicator(communicator),
      bytes_per_rank(bytes_per_rank),
      files(std::move(files))
{
  check_combinations(settings, parameters);
  check_keys_are_used(settings, parameters);
  check_physics(parameters);
}

std::vector<unsigned> Request::refinements() const
{
  return parameters.matrix.file.empty() ? parameters.mesh.refinements : std::vector<unsigned>{0};
}

ProblemSettings Request::problem_settings() const
{
  ProblemSettings problem = parameters.problem;
  problem.fields = std::shared_ptr<InputCache<Field>>(files, &files->overlaid_fields);
  problem.most_bytes = bytes_per_rank;
  problem.may_use_solution = parameters.has_answer();
  if (parameters.study != StudyKind::transient)
    return problem;
  problem.step_weight = parameters.time.step_weight();
  problem.end_time = parameters.time.end;
  problem.lumps_mass = parameters.time.scheme == TimeScheme::automatic;
  return problem;
}

std::vector<std::string> Request::notes() const
{
  std::vector<std::string> all = notes_on_idle_keys(settings, parameters);
  const bool has_matrix = !parameters.matrix.file.empty();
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

void Request::check_fits(const std::string &description, const double bytes, const Setting &culprit) const
{
  check_memory(description, bytes, bytes_per_rank, culprit, communicator.size());
}

void Request::check_local_indices(const std::string &description, const double count, const Setting &culprit) const
{
  if (count / communicator.size() > std::numeric_limits<int>::max())
    culprit.reject(description + " which is beyond the 32-bit indices within a rank. Use more ranks.");
}

} // namespace strata
