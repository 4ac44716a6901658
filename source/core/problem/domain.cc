#include <strata/problem/domain.h>

namespace strata
{
Domain domain_of(const Mesh &mesh)
{
  const BoundingBox box = bounding_box(mesh.vertices);
  const unsigned d = mesh.type.dimension;
  return {mesh.type, Coordinates(box.lower.begin(), box.lower.begin() + d),
          Coordinates(box.upper.begin(), box.upper.begin() + d), mesh.materials, mesh.boundary_parts};
}

PartSizes measure_parts(const Mesh &mesh)
{
  PartSizes sizes{std::vector<double>(mesh.materials.n_labels()),
                  std::vector<double>(mesh.boundary_parts.n_labels())};
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    sizes.of_materials[mesh.cell_materials[c]] += mesh.cell(c).volume();
  for (const BoundaryFace &face : mesh.boundary)
    sizes.of_boundary[face.label] += mesh.cell(face.cell).face_area(face.face);
  return sizes;
}
} // namespace strata
