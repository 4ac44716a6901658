#include <strata/study/case.h>

#include <strata/assembled/assembled_discretization.h>
#include <strata/base/text.h>
#include <strata/discretization/cell_quadrature.h>
#include <strata/discretization/singular_problem.h>
#include <strata/mesh/refinement.h>
#include <strata/patches/lattice.h>
#include <strata/patches/patch_discretization.h>
#include <strata/study/coarse_mesh.h>
#include <strata/study/custom_rule.h>
#include <strata/study/memory_check.h>

#include <algorithm>
#include <set>

namespace strata
{
namespace
{
void evaluate_data(const Mesh &mesh, const Problem &problem)
{
  CellQuadrature cell_rule(mesh.type, 2);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    problem.coefficients.on_cell(mesh.cell(c), mesh.cell_materials[c]);
    for (const QuadraturePoint &point : cell_rule.on_cell(mesh.cell(c)))
    {
      problem.right_hand_side(point.position);
      if (problem.exact_solution)
        (*problem.exact_solution)(point.position);
    }
  }
  CellQuadrature face_rule(mesh.type.face_type(), 2);
  for (const BoundaryFace &face : mesh.boundary)
    if (const Expression *flux = problem.boundary.flux(face.label))
      for (const QuadraturePoint &point : face_rule.on_face(mesh.cell(face.cell).face(face.face)))
        (*flux)(point.position);
  const std::vector<DirichletEntry> entries = problem.boundary.dirichlet_entries_of_vertices(mesh);
  for (std::size_t v = 0; v < entries.size(); ++v)
    if (entries[v] != not_dirichlet)
      problem.boundary.dirichlet_value(entries[v])(mesh.vertices[v]);
}
} // namespace

Case::Case(SweepStep step, const Communicator &communicator, const double bytes_per_rank)
    : settings(std::move(step.settings)),
      sweep_value(std::move(step.value)),
      parameters(settings.read()),
      communicator(communicator),
      mesh_with_notes(make_coarse_mesh(parameters, settings, bytes_per_rank)),
      problem(parameters.problem, mesh())
{
  const std::vector<unsigned> &refinements = parameters.mesh.refinements;
  if (const unsigned fewest = *std::min_element(refinements.begin(), refinements.end());
      parameters.solver.coarsest_level > fewest)
    settings["Solver/Coarsest level"].reject(
        "a mesh with " + std::to_string(fewest) +
        " refinements has no such level. It can be at most the smallest of Mesh/Refinements.");
  custom_rule(parameters.solver.level_weight, problem.scope);
  check_backends();
  check_sizes(bytes_per_rank);
  if (problem.is_singular() && parameters.study == StudyKind::solve)
    check_compatibility(mesh(), problem);
  if (!problem.boundary.has_dirichlet_part() && parameters.study == StudyKind::hierarchy)
    parameters.problem.dirichlet.reject("the hierarchy study needs a Dirichlet part, without which the H1 "
                                        "seminorm is no norm. Use 'all: 0', or Study = solve.");
}

void Case::check_backends() const
{
  if (parameters.solver.backend != Backend::patches)
    return;
  const Setting &backend = settings["Solver/Backend"];
  const std::vector<std::string> &names = parameters.solver.preconditioners;
  if (!mesh().type.is_cube())
    backend.reject("patches take only lines, quadrilaterals and hexahedra, and this mesh has simplices. Use "
                   "assembled or auto.");
  if (parameters.study == StudyKind::hierarchy)
    backend.reject("the hierarchy study needs the level matrices. Use assembled or auto.");
  if (std::all_of(names.begin(), names.end(),
                  [](const std::string &name) { return preconditioner_kind(name).needs_assembled_backend; }))
    backend.reject(join(names, " and ") + " cannot run on patches. Use assembled or auto.");
}

void Case::check_sizes(const double bytes_per_rank) const
{
  const std::vector<unsigned> &refinements = parameters.mesh.refinements;
  SizeEstimate size{mesh().type, static_cast<double>(mesh().n_cells()),
                    *std::max_element(refinements.begin(), refinements.end()), false, false};
  for (const std::string &name : parameters.solver.preconditioners)
    size.is_assembled = size.is_assembled || backend_for(preconditioner_kind(name)) == Backend::assembled;
  std::size_t n_curved = 0;
  for (std::size_t c = 0; !size.is_assembled && c < mesh().n_cells(); ++c)
    n_curved += is_affine(mesh().cell(c)) ? 0 : 1;
  size.has_stored_stencils = 2 * n_curved > mesh().n_cells();
  check_size(size, bytes_per_rank, communicator.size(), settings["Mesh/Refinements"]);
}

std::vector<std::string> Case::notes() const
{
  std::vector<std::string> all = mesh_with_notes.notes;
  if (problem.is_singular())
    all.emplace_back("with no Dirichlet part and no reaction the problem is singular, and the solution is the one "
                     "with mean zero");
  if (problem.boundary.ignores_neumann_data())
    all.emplace_back("some Neumann data have no effect, since Problem/Dirichlet holds on that part too");
  return all;
}

Backend Case::backend_for(const PreconditionerKind &kind) const
{
  const bool can_use_patches =
      mesh().type.is_cube() && !kind.needs_assembled_backend && parameters.study == StudyKind::solve;
  return can_use_patches && parameters.solver.backend != Backend::assembled ? Backend::patches
                                                                            : Backend::assembled;
}

DiscretizationInput Case::discretization_input(const unsigned refinements) const
{
  return {mesh(), problem, refinements, parameters.solver.coarsest_level, communicator};
}

std::unique_ptr<Discretization> Case::discretize(const unsigned refinements, const Backend backend) const
{
  if (backend == Backend::patches)
    return make_patch_discretization(discretization_input(refinements), {parameters.solver.instruction_set});
  return std::make_unique<AssembledDiscretization>(discretization_input(refinements));
}

void Case::check_data() const
{
  constexpr std::size_t most_cells = 1'100'000;
  const std::set<unsigned> wanted(parameters.mesh.refinements.begin(), parameters.mesh.refinements.end());

  Mesh refined = mesh();
  for (unsigned level = 0;; ++level)
  {
    if (wanted.count(level) > 0)
      evaluate_data(refined, problem);
    if (level == *wanted.rbegin() || refined.n_cells() * refined.type.n_children() > most_cells)
      return;
    refined = refine(refined);
  }
}

std::string name_of(const Backend backend)
{
  return backend == Backend::patches ? "patches" : backend == Backend::assembled ? "assembled" : "auto";
}
} // namespace strata
