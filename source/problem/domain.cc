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
} // namespace strata
