#include "app/study/inputs.h"

#include "app/formulas/assignments.h"
#include "app/study/coarse_mesh.h"
#include "app/study/lattice_checks.h"
#include "app/study/time_steps.h"
#include "discretization/cell_part.h"
#include "discretization/cell_quadrature.h"
#include "discretization/missed_features.h"
#include "fields/field.h"
#include "mesh/probes.h"
#include "mesh/refinement.h"

#include <strata/base/text.h>
#include <strata/mesh/box.h>

#include <set>

namespace strata
{
namespace
{
/// The data are evaluated beforehand on meshes up to this size.
constexpr std::size_t most_checked_cells = 1'100'000;

/// That finds the faults in them.
void evaluate_data(const Mesh &mesh, const Problem &problem)
{
  CellQuadrature cell_rule(mesh.type, 2);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    problem.coefficients.on_cell(mesh.cell(c), mesh.cell_materials[c]);
    for (const QuadraturePoint &point : cell_rule.on_cell(mesh.cell(c)))
    {
      problem.source.on(mesh.cell_materials[c])(point.position);
      if (problem.exact_solution)
        (*problem.exact_solution)(point.position);
    }
  }
  CellQuadrature face_rule(mesh.type.face_type(), 2);
  for (const BoundaryFace &face : mesh.boundary)
  {
    const Expression *flux = problem.boundary.flux(face.label);
    const RobinCondition *robin = problem.boundary.robin(face.label);
    if (flux == nullptr && robin == nullptr)
      continue;
    for (const QuadraturePoint &point : face_rule.on_face(mesh.cell(face.cell).face(face.face)))
    {
      if (flux != nullptr)
        (*flux)(point.position);
      if (robin != nullptr)
        robin->transfer_at(point.position);
    }
  }
  for (std::size_t v = 0; problem.is_transient() && v < mesh.vertices.size(); ++v)
    problem.boundary.initial_value()(mesh.vertices[v]);
  const std::vector<DirichletEntry> entries = problem.boundary.dirichlet_entries_of_vertices(mesh);
  for (std::size_t v = 0; v < entries.size(); ++v)
    if (entries[v] != not_dirichlet)
      problem.boundary.dirichlet_value(entries[v])(mesh.vertices[v]);
}

void check_features_on(const Mesh &mesh, const Case &study)
{
  const Parameters &parameters = study.parameters;
  // The first meshes of a study, with under eight cells across, miss what nobody would call a layer.
  const auto is_judged = [&](const unsigned refinements)
  {
    const double n_across =
        std::ldexp(std::pow(mesh.n_cells(), 1.0 / mesh.type.dimension), static_cast<int>(refinements));
    return n_across > 7.5 || refinements == parameters.most_refinements();
  };
  for (const unsigned refinements :
       std::set<unsigned>(parameters.mesh.refinements.begin(), parameters.mesh.refinements.end()))
    if (!study.settings.is_set("Problem/Coefficient samples") && is_judged(refinements))
      check_no_missed_layer(mesh, refinements, parameters.degree, *study.problem());
  if (parameters.has_answer())
    check_no_missed_stretch(mesh, parameters.most_refinements(), parameters.degree, *study.problem());
}

/// Whether each of its finest cells lies in one cell of the field.
bool resolves(const CellPart &part, const unsigned refinements, const OverlaidField &field)
{

  const auto &vertices = part.corners.vertices;
  if (field.is_constant_on(bounding_box({vertices.begin(), vertices.begin() + part.corners.type.n_vertices()})))
    return true;
  for (unsigned child = 0; refinements > 0 && child < part.corners.type.n_children(); ++child)
    if (!resolves(part.child(child), refinements - 1, field))
      return false;
  return refinements > 0;
}

std::shared_ptr<const MeshWithNotes> shared_mesh(const Case &study)
{
  const auto &mesh = study.parameters.mesh;
  const std::string key =
      join({mesh.file.input_path(), study.parameters.origin.dimension.value, mesh.lower_corner.value,
            mesh.upper_corner.value, mesh.subdivisions.value, mesh.is_l_shape ? "l-shape" : "box",
            mesh.cells == CellShape::cube ? "cubes" : "simplices", mesh.is_curved ? "curved" : "straight",
            study.settings["Mesh/Seams"].value, to_text(mesh.scale, 17)},
           "\n");
  return study.files->get(key, [&] { return make_coarse_mesh(study.parameters, study.bytes_per_rank); });
}

/// Applies what the file says beside its cells, or refuses it.
ProblemSettings settings_on(const Case &study, const MeshWithNotes &read, std::vector<std::string> &notes)
{
  ProblemSettings settings = problem_settings(study);
  const Parameters &parameters = study.parameters;
  for (const Omission &omission : read.omissions)
    omission.refuse_unless(settings.ignored, parameters.mesh.file);

  const bool is_implied =
      read.is_axisymmetric && read.mesh.type.dimension == 2 && !study.settings.is_set(settings.coordinates.key);
  if (!parameters.solves() && (read.mesh.bulges || is_implied))
    parameters.mesh.file.reject(
        std::string("this study is for straight cells in cartesian coordinates. Use Study = solve, or write ") +
        (is_implied ? "'set Coordinates = cartesian' under Problem." : "'set Curved = false' under Mesh."));
  if (is_implied)
  {
    notes.emplace_back("the elements are axisymmetric, so Problem/Coordinates is too: x is the radius, and "
                       "integrals are over the whole turn");
    settings.is_axisymmetric = true;
    settings.coordinates.value = "axisymmetric";
  }
  else if (read.is_axisymmetric && !settings.is_axisymmetric)
    notes.emplace_back(
        "the elements are axisymmetric, but Problem/Coordinates is cartesian, without the radius as a weight");

  if (!read.mesh.bulges && parameters.mesh.is_curved && study.settings.is_set("Mesh/Curved"))
    notes.emplace_back(
        "Mesh/Curved has no effect, since the mesh has no curved cells. In Gmsh, mesh with -order 2");
  if (read.mesh.bulges && parameters.is_plain() && parameters.most_refinements() == 0)
    notes.emplace_back("the cells are straight without a refinement, since they have degree 1");
  return settings;
}

LatticeBox lattice_box(const Case &study)
{
  LatticeBox box = read_box(study.parameters, study.bytes_per_rank);
  if (study.parameters.study == StudyKind::interpolation)
    box.cells = CellShape::simplex;
  return box;
}
} // namespace

ProblemSettings problem_settings(const Case &study)
{
  ProblemSettings settings = study.parameters.problem;
  settings.inputs = study.files;
  settings.most_bytes = study.bytes_per_rank;
  if (study.parameters.study == StudyKind::transient)
    settings.step_weight = step_weight(study.parameters);
  return settings;
}

std::vector<std::string> with_notes_on(const Problem &problem, const Domain &domain,
                                       std::vector<std::string> notes)
{
  if (problem.is_singular())
    notes.emplace_back(
        "with no Dirichlet part and no reaction the problem is singular, and the solution is the one "
        "with mean zero");
  for (std::string &note : notes_on_assignments(problem, domain.materials, domain.boundary_parts))
    notes.push_back(std::move(note));
  if (const OverlaidField *field = problem.coefficients.overlaid_field())
    notes.insert(notes.end(), field->contents().notes.begin(), field->contents().notes.end());
  return notes;
}

Mesh mesh_for(const LatticeBox &box, const Problem &problem)
{
  BoxDescription description{{box.dimension(), CellShape::cube}};
  description.is_l_shape = box.is_l_shape;
  std::copy(box.lower.begin(), box.lower.end(), description.lower.begin());
  std::copy(box.upper.begin(), box.upper.end(), description.upper.begin());
  std::copy(box.n_cubes.begin(), box.n_cubes.end(), description.subdivisions.begin());
  Mesh mesh = make_box(description);
  const auto &labels = problem.boundary_parts.members();
  for (const BoundaryFace &face : std::exchange(mesh.boundary, {}))
    if (const auto part = labels.find(mesh.boundary_parts.ids_of(face.label).front()); part != labels.end())
      mesh.boundary.push_back({face.cell, face.face, part->second.front()});
  mesh.boundary_parts = problem.boundary_parts;
  return mesh;
}

void Input::check_features_are_seen(const Case &study) const
{
  // With more cubes than this, a mesh of them would cost more than the solve, and few features are narrower.
  constexpr double most_cubes = 1.1e6;
  const Problem *own = problem();
  if (box && box->dimension() <= 3 &&
      (!own->coefficients.are_constant_by_material() || own->boundary.samples_use_position()) &&
      static_cast<double>(box->cubes().size()) <= most_cubes)
    check_features_on(mesh_for(*box, *own), study);
}

void MeshInput::check_features_are_seen(const Case &study) const
{
  check_features_on(mesh(), study);
}

std::optional<SourceSurvey> LatticeInput::survey() const
{
  if (box->dimension() > 3)
    return survey_sources(on_lattice);
  LatticeBox few_cubes = *box;
  std::fill(few_cubes.n_cubes.begin(), few_cubes.n_cubes.end(), 2);
  return survey_sources(mesh_for(few_cubes, on_lattice.problem), on_lattice.problem);
}

std::string Input::describe_field() const
{
  const OverlaidField *field = problem() != nullptr ? problem()->coefficients.overlaid_field() : nullptr;
  return field != nullptr ? field->contents().description : "";
}

void Input::check_field_is_resolved(const Case &study) const
{
  const OverlaidField *field = problem() != nullptr ? problem()->coefficients.overlaid_field() : nullptr;
  if (field == nullptr)
    return;
  const Parameters &parameters = study.parameters;
  if (!field->is_scalar() && (lattice() != nullptr || !parameters.solves()))
    parameters.problem.coefficient_file.reject(
        "it gives a tensor, but the lattice backend and this study are for a scalar coefficient.");
  if (study.settings.is_set("Problem/Coefficient samples"))
    return;
  const FieldShape &shape = field->contents().shape;
  const unsigned refinements = parameters.fewest_refinements();
  bool is_resolved = true;
  for (std::size_t k = 0; box && k < shape.size(); ++k)
    is_resolved = is_resolved && std::fmod(std::ldexp(box->n_cubes[k], static_cast<int>(refinements)),
                                           static_cast<double>(shape[k])) == 0;
  for (std::size_t c = 0; !box && is_resolved && c < unrefined_mesh()->n_cells(); ++c)
    is_resolved = resolves(CellPart::whole(unrefined_mesh()->curved_cell(c)), refinements, *field);
  if (!is_resolved)
    parameters.problem.coefficient_file.reject(
        "with " + counted(refinements, "refinement") + ", cells of the mesh reach over more than one of its " +
        to_text(shape) +
        " cells, so the answer would depend on where their centres fall. Write 'set Geometry = grid' under Mesh "
        "to solve on the file's own cells, "
        "or set Problem/Coefficient samples to the number of points a direction over which a cell is to average.");
}

MeshInput::MeshInput(const Case &study)
    : read(shared_mesh(study)),
      mesh_notes(read->notes),
      settings(settings_on(study, *read, mesh_notes)),
      part(solved_part(read->mesh, settings, mesh_notes)),
      on_mesh(settings, mesh(), domain_of(read->mesh))
{

  if (study.parameters.mesh.file.empty())
    box = read_box(study.parameters, study.bytes_per_rank);
}

std::vector<std::string> MeshInput::notes() const
{
  return with_notes_on(on_mesh, domain_of(mesh()), mesh_notes);
}

void MeshInput::check_probes(const Setting &setting, const std::vector<Point> &points) const
{
  ProbeFinder finder(points);
  for (std::size_t c = 0; c < mesh().n_cells(); ++c)
    finder.offer(mesh().curved_cell(c), c);
  // As shares of a cell: for digits that were typed, and for a parabola in the place of the true curve.
  for (std::size_t k = 0; k < points.size(); ++k)
    if (const ProbeFinder::Place &place = finder.places()[k];
        place.outside > (mesh().is_curved(place.cell) ? 1e-2 : 1e-4))
      setting.reject("the point " + to_text(points[k], mesh().type.dimension) + " lies outside the mesh" +
                     (mesh().n_cells() < read->mesh.n_cells() ? ", or in a part that is void or left out." : "."));
}

std::string MeshInput::describe() const
{
  return describe_assignments(on_mesh, domain_of(mesh()), measure_parts(mesh()));
}

void MeshInput::check_data(const Case &study) const
{
  const std::set<unsigned> wanted(study.parameters.mesh.refinements.begin(),
                                  study.parameters.mesh.refinements.end());
  Mesh refined = mesh();
  for (unsigned level = 0;; ++level)
  {
    if (wanted.count(level) > 0)
      evaluate_data(refined, on_mesh);
    if (level == *wanted.rbegin() || refined.n_cells() * refined.type.n_children() > most_checked_cells)
      return;
    refined = refine(refined);
  }
}

LatticeInput::LatticeInput(const Case &study) : on_lattice(lattice_box(study), problem_settings(study))
{
  box = on_lattice.box;
}

std::vector<std::string> LatticeInput::notes() const
{
  return with_notes_on(on_lattice.problem, box->domain(), {});
}

std::string LatticeInput::describe() const
{
  return describe_assignments(on_lattice.problem, box->domain(), on_lattice.part_sizes());
}

void LatticeInput::check_data(const Case &study) const
{
  evaluate_on_small_lattices(on_lattice, study.parameters.mesh.refinements, most_checked_cells);
}

MatrixInput::MatrixInput(const Case &study)
{
  const auto &matrix = study.parameters.matrix;
  const MatrixFileSettings settings{matrix.file, matrix.right_hand_side, matrix.near_null_space,
                                    study.parameters.origin.block_size, matrix.block_size};
  files = study.files->get(join({matrix.file.input_path(), matrix.right_hand_side.input_path(),
                                 matrix.near_null_space.input_path(), std::to_string(matrix.block_size)},
                                "\n"),
                           [&] { return MatrixFiles(settings, *study.files); });
}

std::string MatrixInput::describe() const
{
  const std::size_t n_loads = files->loads->size();
  return "The matrix has " + counted(files->matrix->size(), "row") +
         (n_loads > 1 ? ", and " + counted(n_loads, "right-hand side") : "") + ".\n";
}
} // namespace strata
