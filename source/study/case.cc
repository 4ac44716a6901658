#include <strata/study/case.h>

#include <strata/assembled/assembled_discretization.h>
#include <strata/base/text.h>
#include <strata/discretization/cell_quadrature.h>
#include <strata/discretization/singular_problem.h>
#include <strata/lattice/lattice_discretization.h>
#include <strata/mesh/refinement.h>
#include <strata/patches/patch_discretization.h>
#include <strata/problem/assignments.h>
#include <strata/study/adaptive_cycles.h>
#include <strata/study/aggregation_methods.h>
#include <strata/study/coarse_mesh.h>
#include <strata/study/custom_rule.h>
#include <strata/study/interpolation_study.h>
#include <strata/study/lattice_checks.h>
#include <strata/study/study_size.h>

#include <algorithm>
#include <set>

namespace strata
{
namespace
{
/// Returns the balance of the sources.
SourceBalance evaluate_data(const Mesh &mesh, const Problem &problem)
{
  SourceBalance balance;
  const auto add = [&](const double amount) { balance = {balance.sum + amount, balance.size + std::abs(amount)}; };
  CellQuadrature cell_rule(mesh.type, 2);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    problem.coefficients.on_cell(mesh.cell(c), mesh.cell_materials[c]);
    for (const QuadraturePoint &point : cell_rule.on_cell(mesh.cell(c)))
    {
      add(point.weight * problem.right_hand_side(point.position));
      if (problem.exact_solution)
        (*problem.exact_solution)(point.position);
    }
  }
  CellQuadrature face_rule(mesh.type.face_type(), 2);
  for (const BoundaryFace &face : mesh.boundary)
    if (const Expression *flux = problem.boundary.flux(face.label))
      for (const QuadraturePoint &point : face_rule.on_face(mesh.cell(face.cell).face(face.face)))
        add(point.weight * (*flux)(point.position));
  const std::vector<DirichletEntry> entries = problem.boundary.dirichlet_entries_of_vertices(mesh);
  for (std::size_t v = 0; v < entries.size(); ++v)
    if (entries[v] != not_dirichlet)
      problem.boundary.dirichlet_value(entries[v])(mesh.vertices[v]);
  return balance;
}
} // namespace

Case::Case(SweepStep step, const Communicator &communicator, const double bytes_per_rank)
    : settings(std::move(step.settings)),
      sweep_value(std::move(step.value)),
      parameters(settings.read()),
      communicator(communicator)
{
  if (!parameters.matrix.file.empty())
    read_matrix(*step.inputs);
  else if (!parameters.matrix.right_hand_side.empty())
    parameters.matrix.right_hand_side.reject(
        "there is no Matrix/File for it. On a mesh, use Problem/Right-hand side.");
  else if (uses_lattice(parameters))
    read_lattice_problem(bytes_per_rank, step.inputs);
  else
    read_mesh_problem(bytes_per_rank, step.inputs);
  if (parameters.aggregation.uses_blocks)
    check_blocks_fit(settings["Aggregation/Aggregates"], parameters, on_mesh ? &on_mesh->mesh : nullptr,
                     problem());
}

void Case::read_matrix(InputCache &inputs)
{
  if (!parameters.mesh.file.empty())
    parameters.matrix.file.reject("Mesh/File is set too. Give either a matrix or a mesh.");
  if (parameters.solver.backend == Backend::patches || parameters.solver.backend == Backend::lattice)
    settings["Solver/Backend"].reject(
        "this backend needs a mesh, and Matrix/File has none. Use assembled or auto.");
  if (parameters.adaptivity.cycles > 0)
    settings["Adaptivity/Cycles"].reject("Matrix/File has no mesh to refine. Use 0, or a mesh.");
  if (parameters.study == StudyKind::interpolation)
    parameters.matrix.file.reject(
        "the interpolation study needs a box. With a matrix, use Study = solve or hierarchy.");
  const Setting &matrix = parameters.matrix.file;
  const Setting &rhs = parameters.matrix.right_hand_side;
  from_file = inputs.get(matrix.input_path().string() + "\n" + rhs.input_path().string(),
                         [&] { return MatrixProblem(matrix, rhs, communicator, &inputs); });

  std::vector<std::string> algebraic;
  for (const PreconditionerKind &kind : preconditioner_kinds())
    if (!kind.needs_mesh())
      algebraic.push_back(kind.name);
  for (const std::string &name : parameters.solver.preconditioners)
    if (parameters.study == StudyKind::solve && preconditioner_kind(name).needs_mesh())
      settings["Solver/Preconditioners"].reject(
          name + " is geometric and needs a mesh, which Matrix/File does not have. These work on a matrix: " +
          join(algebraic, ", ") + ".");
}

ProblemSettings Case::problem_settings(const std::shared_ptr<InputCache> &inputs) const
{
  ProblemSettings with_inputs = parameters.problem;
  with_inputs.inputs = inputs;
  return with_inputs;
}

void Case::read_mesh_problem(const double bytes_per_rank, const std::shared_ptr<InputCache> &inputs)
{
  std::vector<std::string> key{parameters.mesh.file.input_path()};
  for (const char *name :
       {"Dimension", "Mesh/Geometry", "Mesh/Lower corner", "Mesh/Upper corner", "Mesh/Subdivisions", "Mesh/Cells"})
    key.push_back(settings[name].value);
  on_mesh = std::make_unique<MeshProblem>(
      inputs->get(join(key, "\n"), [&] { return make_coarse_mesh(parameters, settings, bytes_per_rank); }),
      problem_settings(inputs));
  if (parameters.mesh.file.empty())
    built_in_box = read_box(parameters, bytes_per_rank);
  check_degree_and_adaptivity(parameters, settings, on_mesh->mesh.type);
  const AdaptiveCycles valid(*this);
  check_levels();
  check_backends();
  estimated_bytes = check_study_size(*this, on_mesh->mesh, estimated_bytes, bytes_per_rank);
  if (is_singular() && parameters.study == StudyKind::solve)
    check_sources(survey_sources(on_mesh->mesh, on_mesh->problem));
}

void Case::read_lattice_problem(const double bytes_per_rank, const std::shared_ptr<InputCache> &inputs)
{
  check_degree_and_adaptivity(parameters, settings, {parameters.dimension.value_or(2), parameters.mesh.cells});
  check_lattice_supports(parameters, settings);
  built_in_box = read_box(parameters, bytes_per_rank);
  if (parameters.study == StudyKind::interpolation)
    built_in_box->cells = CellShape::simplex;
  on_lattice = std::make_unique<LatticeProblem>(*built_in_box, problem_settings(inputs));
  if (parameters.study == StudyKind::interpolation)
    return check_interpolation(*this, bytes_per_rank);

  check_levels();
  check_lattice_size(*on_lattice, parameters, settings, bytes_per_rank, communicator.size());
  estimated_bytes = estimate_lattice_bytes(*on_lattice, parameters, communicator.size());
  const std::vector<std::string> &names = parameters.solver.preconditioners;
  if (std::any_of(names.begin(), names.end(),
                  [&](const std::string &name)
                  { return backend_for(preconditioner_kind(name)) == Backend::assembled; }))
    read_mesh_problem(bytes_per_rank, inputs);
  else if (is_singular() && parameters.study == StudyKind::solve)
    check_sources(survey_sources(*on_lattice));
}

void Case::check_sources(const SourceSurvey &survey)
{
  sources = survey;
  // A finer mesh may see a sink that the survey misses, and is judged when its loads are there.
  const std::vector<unsigned> &refinements = parameters.mesh.refinements;
  if (parameters.adaptivity.cycles == 0 &&
      *std::min_element(refinements.begin(), refinements.end()) <= survey.refinements)
    survey.balance.check(survey.source, *problem());
}

double Case::imbalance(const double sum, const double size) const
{
  return sources ? sources->judge(sum, size, *problem()) : sum == 0 ? 0 : sum / size;
}

std::vector<Setting> Case::input_files() const
{
  std::vector<Setting> files;
  for (const Declaration &declaration : settings.declarations())
    if (declaration.names_input_file && !settings[declaration.key].empty())
      files.push_back(settings[declaration.key]);
  return files;
}

std::string Case::describe_input() const
{
  if (from_file)
    return "The matrix has " + counted(from_file->size, "row") + ".\n";
  if (parameters.study == StudyKind::interpolation)
    return "";
  return on_mesh ? describe_assignments(*problem(), domain_of(on_mesh->mesh), measure_parts(on_mesh->mesh))
                 : describe_assignments(*problem(), on_lattice->box.domain(), on_lattice->part_sizes());
}

void Case::check_levels() const
{
  const std::vector<unsigned> &refinements = parameters.mesh.refinements;
  if (const unsigned fewest = *std::min_element(refinements.begin(), refinements.end());
      parameters.solver.coarsest_level > fewest)
    settings["Solver/Coarsest level"].reject(
        "a mesh with " + std::to_string(fewest) +
        " refinements has no such level. It can be at most the smallest of Mesh/Refinements.");
  custom_rule(parameters.solver.level_weight, problem()->scope);
  if (!problem()->boundary.has_dirichlet_part() && parameters.study == StudyKind::hierarchy)
    parameters.problem.dirichlet.reject("the hierarchy study needs a Dirichlet part, without which the H1 "
                                        "seminorm is no norm. Use 'all: 0', or Study = solve.");
}

void Case::check_backends() const
{
  if (parameters.solver.backend != Backend::patches)
    return;
  const Setting &backend = settings["Solver/Backend"];
  const std::vector<std::string> &names = parameters.solver.preconditioners;

  if (parameters.study == StudyKind::hierarchy)
    backend.reject("the hierarchy study needs the level matrices. Use assembled or auto.");
  if (parameters.output.matrices)
    backend.reject("patches have no matrices for Output/Matrices. Use assembled or auto.");
  if (std::none_of(names.begin(), names.end(),
                   [](const std::string &name) { return preconditioner_kind(name).runs_on_patches(); }))
    backend.reject(join(names, " and ") + " cannot run on patches. Use assembled or auto.");
}

std::vector<std::string> Case::notes() const
{
  std::vector<std::string> all = notes_on_input();
  const bool has_matrix = from_file != nullptr;
  std::vector<std::string> replaced;
  for (const Declaration &declaration : settings.declarations())
  {
    const std::string &key = declaration.key;
    const bool shapes_box = key.rfind("Mesh/", 0) == 0 && key != "Mesh/File" && key != "Mesh/Refinements";
    const bool is_replaced = has_matrix ? key.rfind("Mesh/", 0) == 0 || key.rfind("Problem/", 0) == 0
                                        : shapes_box && !parameters.mesh.file.empty();
    if (is_replaced && settings[key].value != declaration.default_value)
      replaced.push_back(key);
  }
  if (!replaced.empty())
    all.push_back(std::string(has_matrix ? "Matrix/File" : "Mesh/File") + " takes the place of " +
                  listing(replaced));
  return all;
}

std::vector<std::string> Case::notes_on_input() const
{
  if (from_file && from_file->n_floating_pieces > (is_singular() ? 1 : 0))
    return {"the rows of the matrix sum to zero on " + counted(from_file->n_floating_pieces, "connected piece") +
            ", so the solution is fixed there only up to a constant"};
  if (from_file && is_singular())
    return {"the rows of the matrix sum to zero, and the solution is the one with mean zero"};
  if (from_file)
    return {};
  if (parameters.study == StudyKind::interpolation)
    return {interpolation_note(parameters)};

  std::vector<std::string> all = on_mesh ? on_mesh->notes : std::vector<std::string>();
  if (is_singular())
    all.emplace_back("with no Dirichlet part and no reaction the problem is singular, and the solution is the one "
                     "with mean zero");
  const Domain domain = on_mesh ? domain_of(on_mesh->mesh) : on_lattice->box.domain();
  for (std::string &note : notes_on_assignments(*problem(), domain.materials, domain.boundary_parts))
    all.push_back(std::move(note));
  return all;
}

Backend Case::backend_for(const PreconditionerKind &kind) const
{
  if (on_lattice)
    return kind.needs == Needs::triangulation && parameters.study == StudyKind::solve ? Backend::assembled
                                                                                      : Backend::lattice;
  const bool can_use_patches = on_mesh && kind.runs_on_patches() && parameters.is_plain() &&
                               parameters.study == StudyKind::solve && !parameters.output.matrices;
  return can_use_patches && parameters.solver.backend != Backend::assembled ? Backend::patches
                                                                            : Backend::assembled;
}

std::unique_ptr<LinearSystem> Case::make_system(const unsigned refinements, const Backend backend) const
{
  if (from_file)
    return make_matrix_system(*from_file, communicator);
  if (backend == Backend::lattice)
    return std::make_unique<LatticeDiscretization>(*on_lattice, refinements, parameters.solver.coarsest_level,
                                                   communicator);
  const DiscretizationInput input{on_mesh->mesh, on_mesh->problem, refinements, parameters.solver.coarsest_level,
                                  communicator};
  if (backend == Backend::patches)
    return make_patch_discretization(input, {parameters.solver.instruction_set});
  if (!parameters.is_plain())
    return make_element_discretization(input, parameters.degree, parameters.adaptivity.cycles > 0);
  return std::make_unique<AssembledDiscretization>(input);
}

void Case::check_data() const
{
  constexpr std::size_t most_cells = 1'100'000;
  if (on_lattice && parameters.study != StudyKind::interpolation)
    evaluate_on_small_lattices(*on_lattice, parameters.mesh.refinements, most_cells);
  if (!on_mesh)
    return;
  const std::set<unsigned> wanted(parameters.mesh.refinements.begin(), parameters.mesh.refinements.end());

  Mesh refined = on_mesh->mesh;
  for (unsigned level = 0;; ++level)
  {
    if (wanted.count(level) > 0)
      if (const SourceBalance balance = evaluate_data(refined, on_mesh->problem); sources)
        imbalance(balance.sum, balance.size);
    if (level == *wanted.rbegin() || refined.n_cells() * refined.type.n_children() > most_cells)
      return;
    refined = refine(refined);
  }
}

std::string name_of(const Backend backend)
{
  return std::array{"auto", "assembled", "patches", "lattice"}[static_cast<std::size_t>(backend)];
}
} // namespace strata
