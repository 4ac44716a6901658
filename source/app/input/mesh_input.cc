#include "app/input/mesh_input.h"

#include "app/formulas/part_lists.h"
#include "app/input/coarse_mesh.h"
#include "app/methods/method_table.h"
#include "base/ranges.h"
#include "discretization/cell_part.h"
#include "discretization/cell_quadrature.h"
#include "mesh/lagrange_nodes.h"
#include "mesh/mesh_share.h"
#include "mesh/probes.h"
#include "mesh/refinement.h"

#include <strata/base/text.h>

#include <set>

namespace strata
{
namespace
{
/// Evaluating the data finds the faults in them.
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
  for (std::size_t c = 0; problem.initial_value && c < mesh.n_cells(); ++c)
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      problem.initial_value->on(mesh.cell_materials[c])(mesh.vertices[mesh.vertex_of(c, v)]);
  const std::vector<DirichletEntry> entries = problem.boundary.dirichlet_entries_of_vertices(mesh);
  for (std::size_t v = 0; v < entries.size(); ++v)
    if (entries[v] != not_dirichlet)
      problem.boundary.dirichlet_value(entries[v])(mesh.vertices[v]);
}

/// Whether each of its finest cells lies in one cell of the field.
bool follows(const CellPart &part, const unsigned refinements, const OverlaidField &field)
{
  const auto &vertices = part.corners.vertices;
  if (field.is_constant_on(bounding_box({vertices.begin(), vertices.begin() + part.corners.type.n_vertices()})))
    return true;
  for (unsigned child = 0; refinements > 0 && child < part.corners.type.n_children(); ++child)
    if (!follows(part.child(child), refinements - 1, field))
      return false;
  return refinements > 0;
}

/// Whether the run needs no triangulation, and no check of the whole mesh against a file.
bool may_share_mesh(const Request &request)
{
  const Parameters &parameters = request.parameters;
  const auto needs_triangulation = [](const std::string &name)
  { return name != automatic_method && has_all(preconditioner_kind(name).needs, Needs::triangulation); };
  return parameters.has_answer() && parameters.is_plain() && parameters.solver.backend != Backend::assembled &&
         parameters.problem.coefficient_file.empty() &&
         none_of(parameters.solver.preconditioners, needs_triangulation);
}

std::shared_ptr<const MeshWithNotes> cached_mesh(const Request &request, const bool may_share)
{
  const auto &mesh = request.parameters.mesh;
  const std::string key =
      join({mesh.file.input_path(), request.parameters.origin.dimension.value, mesh.lower_corner.value,
            mesh.upper_corner.value, mesh.subdivisions.value, mesh.is_l_shape ? "l-shape" : "box",
            mesh.cells == CellShape::cube ? "cubes" : "simplices", mesh.is_curved ? "curved" : "straight",
            request.settings["Mesh/Seams"].value, to_text(mesh.scale, 17), may_share ? "shared" : "whole"},
           "\n");
  const Communicator sharers = may_share ? request.communicator : Communicator::alone();
  std::shared_ptr<const MeshWithNotes> read;
  sharers.agree_on_errors(
      [&]
      {
        read = request.files->meshes.get(
            key, [&] { return make_coarse_mesh(request.parameters, request.bytes_per_rank, sharers); });
      });
  return read;
}

/// Applies what the file says beside its cells, or refuses it.
ProblemSettings settings_on(const Request &request, const MeshWithNotes &read, std::vector<std::string> &notes)
{
  ProblemSettings settings = request.problem_settings();
  const Parameters &parameters = request.parameters;
  for (const Omission &omission : read.omissions)
    omission.refuse_unless(settings.ignored, parameters.mesh.file);

  const bool is_implied =
      read.is_axisymmetric && read.mesh.type.dimension == 2 && !request.settings.is_set(settings.coordinates.key);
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

  if (!read.mesh.bulges && parameters.mesh.is_curved && request.settings.is_set("Mesh/Curved"))
    notes.emplace_back(
        "Mesh/Curved has no effect, since the mesh has no curved cells. In Gmsh, mesh with -order 2");
  if (read.mesh.bulges && parameters.is_plain() && parameters.most_refinements() == 0)
    notes.emplace_back("the cells are straight without a refinement, since they have degree 1");
  return settings;
}
} // namespace

MeshInput::MeshInput(const Request &request, const bool is_whole)
    : InputForm(request),
      read(cached_mesh(request, !is_whole && request.communicator.size() > 1 && may_share_mesh(request))),
      mesh_notes(read->notes),
      settings(settings_on(request, *read, mesh_notes)),
      part(solved_part(read->mesh, settings, mesh_notes)),
      on_mesh(settings, mesh(), domain_of(read->mesh)),
      depth(choose_patch_depth(request.parameters, mesh(), on_mesh))
{
  if (request.parameters.mesh.file.empty())
    box = read_box(request.parameters, request.bytes_per_rank);
}

void MeshInput::check_probes(const Setting &setting, const std::vector<Point> &points) const
{
  ProbeFinder finder(points);
  finder.offer(mesh(), own_cells(mesh(), Communicator::alone()), true);
  // A curved cell has a parabola in the place of the true curve, so a point may miss it by more.
  for (std::size_t k = 0; k < points.size(); ++k)
    if (const ProbeFinder::Place &place = finder.places()[k];
        sharers_of(mesh()).min(place.outside) > (mesh().is_curved(place.cell) ? 1e-2 : probe_reach))
      setting.reject("the point " + to_text(points[k], mesh().type.dimension) + " lies outside the mesh" +
                     (count_all_cells(mesh()) < count_all_cells(read->mesh)
                          ? ", or in a part that is void or left out."
                          : "."));
}

void MeshInput::check_features_are_seen() const
try
{
  sharers_of(mesh()).agree_on_errors([&] { check_features_on(mesh()); });
}

catch (const InputError &)
{
  // What is a layer in one rank's part may be a mere island in the whole.
  if (!mesh().share)
    throw;
  MeshInput(request, true).check_features_are_seen();
}

std::string MeshInput::describe() const
{
  return describe_assignments(on_mesh, domain_of(mesh()), measure_parts(mesh()));
}

void MeshInput::check_data() const
{
  const std::set<unsigned> wanted(request.parameters.mesh.refinements.begin(),
                                  request.parameters.mesh.refinements.end());
  Mesh finer = mesh();
  for (unsigned level = 0;; ++level)
  {
    if (wanted.count(level) > 0)
      evaluate_data(finer, on_mesh);
    if (level == *wanted.rbegin() ||
        std::ldexp(count_all_cells(mesh()), static_cast<int>(finer.type.dimension * (level + 1))) >
            most_checked_cells)
      return;
    finer = refine(finer);
  }
}

bool MeshInput::resolves(const OverlaidField &field, const unsigned refinements) const
{
  if (box)
    return InputForm::resolves(field, refinements);
  for (std::size_t c = 0; c < mesh().n_cells(); ++c)
    if (!follows(CellPart::whole(mesh().curved_cell(c)), refinements, field))
      return false;
  return true;
}

BoundingBox MeshInput::frame() const
{
  if (box)
    return InputForm::frame();
  // Curved cells may bulge beyond the vertices.
  const BoundingBox straight = bounding_box(mesh());
  std::vector<Point> points{straight.lower, straight.upper};
  const std::vector<Point> samples = lagrange_nodes(mesh().type, mesh().type.is_cube() ? 4 : 2);
  for (std::size_t c = 0; mesh().bulges && c < mesh().n_cells(); ++c)
    if (mesh().is_curved(c))
    {
      const CurvedCell cell = mesh().curved_cell(c);
      for (const Point &sample : samples)
        points.push_back(cell.map(sample));
      const BoundingBox so_far = bounding_box(points);
      points = {so_far.lower, so_far.upper};
    }
  return bounding_box(points);
}
} // namespace strata
