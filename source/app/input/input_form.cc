#include "app/input/input_form.h"

#include "app/formulas/part_lists.h"
#include "discretization/narrow_data.h"

#include <strata/base/text.h>

#include <set>
#include <utility>

namespace strata
{
BoundingBox InputForm::frame() const
{
  const BoxDescription part = box->leading_part();
  BoundingBox around{};
  std::copy_n(part.lower.begin(), part.type.dimension, around.lower.begin());
  std::copy_n(part.upper.begin(), part.type.dimension, around.upper.begin());
  return around;
}

std::string InputForm::describe_field() const
{
  const OverlaidField *field = problem() != nullptr ? problem()->coefficients.overlaid_field() : nullptr;
  return field != nullptr ? field->contents().description : "";
}

void InputForm::check_features_are_seen() const
{
  // With more cubes, a mesh of them would cost more than the solve, and few features are narrower.
  if (box && box->dimension() <= 3 &&
      (!problem()->coefficients.are_constant_by_material() || problem()->boundary.samples_use_position() ||
       problem()->source_of_solution.uses_position()) &&
      box->count_positions(0, 0) <= most_checked_cells)
    check_features_on(mesh_for(*box));
}

void InputForm::check_features_on(const Mesh &mesh) const
{
  const Parameters &parameters = request.parameters;
  if (mesh.n_cells() == 0)
    return;
  // The first meshes of a study, with under eight cells across, miss what nobody would call a layer.
  const auto is_judged = [&](const unsigned refinements)
  {
    const double n_across =
        std::ldexp(std::pow(mesh.n_cells(), 1.0 / mesh.type.dimension), static_cast<int>(refinements));
    return n_across > 7.5 || refinements == parameters.most_refinements();
  };
  for (const unsigned refinements :
       std::set<unsigned>(parameters.mesh.refinements.begin(), parameters.mesh.refinements.end()))
    if (!request.settings.is_set("Problem/Coefficient samples") && is_judged(refinements))
      check_no_missed_layer(mesh, refinements, parameters.degree, *problem());
  if (parameters.has_answer())
    check_no_missed_stretch(mesh, parameters.most_refinements(), parameters.degree, *problem());
}

void InputForm::check_field_is_resolved() const
{
  const OverlaidField *field = problem() != nullptr ? problem()->coefficients.overlaid_field() : nullptr;
  if (field == nullptr)
    return;
  const Parameters &parameters = request.parameters;
  if (!field->is_scalar() && (parameters.input_kind() == InputKind::lattice || !parameters.solves()))
    parameters.problem.coefficient_file.reject(
        "it gives a tensor, but the lattice backend and this study are for a scalar coefficient.");
  if (request.settings.is_set("Problem/Coefficient samples"))
    return;
  const FieldShape &shape = field->contents().shape;
  const unsigned refinements = parameters.fewest_refinements();
  if (!resolves(*field, refinements))
    parameters.problem.coefficient_file.reject(
        "with " + counted(refinements, "refinement") + ", cells of the mesh reach over more than one of its " +
        to_text(shape) +
        " cells, so the answer would depend on where their centres fall. Write 'set Geometry = grid' under Mesh "
        "to solve on the file's own cells, "
        "or set Problem/Coefficient samples to the number of points a direction over which a cell is to average.");
}

bool InputForm::resolves(const OverlaidField &field, const unsigned refinements) const
{
  const FieldShape &shape = field.contents().shape;
  for (std::size_t k = 0; k < shape.size(); ++k)
    if (std::fmod(std::ldexp(box->n_cubes[k], static_cast<int>(refinements)), static_cast<double>(shape[k])) != 0)
      return false;
  return true;
}

Mesh InputForm::mesh_for(const LatticeBox &cubes) const
{
  BoxDescription description = cubes.leading_part();
  description.type.shape = CellShape::cube;
  Mesh mesh = make_box(description);
  const auto &labels = problem()->boundary_parts.members();
  for (const BoundaryFace &face : std::exchange(mesh.boundary, {}))
    if (const auto part = labels.find(mesh.boundary_parts.ids_of(face.label).front()); part != labels.end())
      mesh.boundary.push_back({face.cell, face.face, part->second.front()});
  mesh.boundary_parts = problem()->boundary_parts;
  return mesh;
}

std::vector<std::string> InputForm::with_notes_on(const Domain &domain, std::vector<std::string> notes) const
{
  if (problem()->is_singular())
    notes.emplace_back(
        "with no Dirichlet part and no reaction the problem is singular, and the solution is the one "
        "with mean zero");
  for (std::string &note : notes_on_assignments(*problem(), domain.materials, domain.boundary_parts))
    notes.push_back(std::move(note));
  if (const OverlaidField *field = problem()->coefficients.overlaid_field())
    notes.insert(notes.end(), field->contents().notes.begin(), field->contents().notes.end());
  return notes;
}
} // namespace strata
