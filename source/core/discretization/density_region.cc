#include "discretization/narrow_data.h"

namespace strata
{
namespace
{
Point fineness_of(const unsigned refinements)
{
  return times(std::ldexp(1.0, static_cast<int>(refinements)), {1, 1, 1});
}
} // namespace

DensityRegion DensityRegion::on_cells(const Mesh &mesh, const unsigned refinements,
                                      const std::function<const Expression &(Label)> &on_material)
{
  bool varies = false;
  for (Label label = 0; label < mesh.materials.n_labels(); ++label)
    varies = varies || on_material(label).uses_position();
  const auto piece = [&mesh, on_material](const std::size_t c) {
    return Piece{mesh.curved_cell(c), -1, &on_material(mesh.cell_materials[c])};
  };
  return {mesh.type.dimension, mesh.type, varies ? mesh.n_cells() : 0, piece, fineness_of(refinements)};
}

DensityRegion DensityRegion::on_faces(const Mesh &mesh, const unsigned refinements,
                                      const std::function<const Expression *(Label)> &on_label)
{
  bool varies = false;
  for (Label label = 0; label < mesh.boundary_parts.n_labels(); ++label)
    varies = varies || (on_label(label) != nullptr && on_label(label)->uses_position());
  const auto piece = [&mesh, on_label](const std::size_t k)
  {
    const BoundaryFace &face = mesh.boundary[k];
    return Piece{mesh.curved_cell(face.cell), static_cast<int>(face.face), on_label(face.label)};
  };
  return {mesh.type.dimension, mesh.type.face_type(), varies ? mesh.boundary.size() : 0, piece,
          fineness_of(refinements)};
}

DensityRegion DensityRegion::of_source(const Mesh &mesh, const unsigned refinements, const Problem &problem)
{
  return on_cells(mesh, refinements,
                  [&problem](const Label material) -> const Expression & { return problem.source.on(material); });
}

DensityRegion DensityRegion::of_fluxes(const Mesh &mesh, const unsigned refinements, const Problem &problem)
{
  return on_faces(mesh, refinements,
                  [&problem](const Label label) { return problem.boundary.flux_to_integrate(label); });
}
} // namespace strata
