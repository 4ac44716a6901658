#include "estimator/mesh_residuals.h"

#include "estimator/element_residuals.h"
#include "estimator/simplex_residuals.h"
#include "mesh/lineage.h"
#include "mesh/mesh_share.h"

namespace strata
{
namespace
{
/// All of the element but its group and its labels.
void describe_cube(const Mesh &mesh, const std::size_t c, const Vector &u, ResidualElement &element)
{
  const unsigned n = mesh.type.n_vertices();
  element.material = mesh.cell_materials[c];
  VertexSet hanging = 0;
  for (unsigned v = 0; v < n; ++v)
  {
    const MeshIndex vertex = mesh.vertex_of(c, v);
    element.geometry.straight.vertices[v] = mesh.vertices[vertex];
    element.values[v] = u[vertex];
    element.vertices[v] = vertex;
    element.parent_vertices[v] = cell_nodes_of(mesh)[c * n + v];
    hanging |= element.parent_vertices[v] != vertex ? 1U << v : 0;
  }
  const unsigned split = has_hanging_nodes(mesh) ? mesh.lineage->split_faces[c] : 0;
  for (unsigned f = 0; f < mesh.type.n_faces(); ++f)
    element.beyond[f] = contains(split, f) ? Beyond::smaller_cells : Beyond::equal_cell;
  // It is a part of a larger face if the middle of its parent's face hangs.
  for (unsigned d = 0, child = hanging != 0 ? child_number(mesh, c) : 0; hanging != 0 && d < mesh.type.dimension;
       ++d)
    if (contains(hanging, child ^ (n - 1) ^ 1U << d))
      element.beyond[2 * d + (child >> d & 1U)] = Beyond::larger_cell;
}
} // namespace

Vector squared_errors_on(const Mesh &mesh, const std::size_t group_size, const Vector &u, const Problem &problem,
                         const Communicator &communicator)
{
  const std::size_t n_groups = mesh.n_cells() / group_size;
  const auto for_own_cells = [&](const auto &visit)
  {
    communicator.agree_on_errors(
        [&]
        {
          FaceLabels labels(mesh);
          for (auto [c, end] = own_cells(mesh, communicator); c < end; ++c)
            visit(c, labels.of(c));
        });
  };
  if (mesh.type.is_cube())
  {
    ElementResiduals residuals(problem, mesh.type, 1, n_groups, mesh.n_cells());
    ResidualElement element(mesh.type, mesh.type.n_vertices());
    for_own_cells(
        [&](const std::size_t c, const LabelsOfFaces &labels)
        {
          describe_cube(mesh, c, u, element);
          element.group = c / group_size;
          element.labels = labels;
          residuals.add(element);
        });
    return residuals.finish(communicator);
  }
  const SimplexTiling tiling(mesh.type);
  IndicatorSums sums(problem, n_groups, {1}, mesh.n_cells());
  SimplexResiduals residuals(tiling, sums);
  for_own_cells(
      [&](const std::size_t c, const LabelsOfFaces &labels)
      {
        std::array<double, 4> values{};
        for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
          values[v] = u[mesh.vertex_of(c, v)];
        residuals.add({mesh, c, group_size == 1 ? c : c / group_size, labels, values.data(), 1});
      });
  return sums.finish(communicator);
}
} // namespace strata
