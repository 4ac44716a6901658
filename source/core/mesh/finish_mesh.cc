// The last step in making a mesh: the order of its cells, and its boundary.

#include <strata/mesh/mesh.h>

#include "base/ranges.h"
#include "mesh/outer_faces.h"

#include <tuple>

namespace strata
{
namespace
{
struct PlacedCell
{
  Point centre;
  MeshIndex number;
};

/// Recursive coordinate bisection (Berger and Bokhari, 1987).
void order_by_bisection(PlacedCell *first, PlacedCell *last)
{
  if (last - first < 2)
    return;
  BoundingBox box{first->centre, first->centre};
  for (const PlacedCell *cell = first; cell != last; ++cell)
    for (unsigned d = 0; d < 3; ++d)
    {
      box.lower[d] = std::min(box.lower[d], cell->centre[d]);
      box.upper[d] = std::max(box.upper[d], cell->centre[d]);
    }
  const Point extent = difference(box.upper, box.lower);
  // Of equally long directions the last, which gives a regular grid the usual Z order.
  const std::size_t longest = extent.rend() - std::max_element(extent.rbegin(), extent.rend()) - 1;

  PlacedCell *middle = first + (last - first) / 2;
  std::nth_element(first, middle, last,
                   [longest](const PlacedCell &a, const PlacedCell &b)
                   { return std::tie(a.centre[longest], a.number) < std::tie(b.centre[longest], b.number); });
  order_by_bisection(first, middle);
  order_by_bisection(middle, last);
}

void order_cells(Mesh &mesh)
{
  std::vector<PlacedCell> cells(mesh.n_cells());
  for (MeshIndex c = 0; c < cells.size(); ++c)
    cells[c] = {mesh.cell(c).centre(), c};
  order_by_bisection(cells.data(), cells.data() + cells.size());

  const unsigned n = mesh.type.n_vertices();
  std::vector<MeshIndex> cell_vertices(mesh.cell_vertices.size());
  std::vector<Label> cell_materials(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    for (unsigned v = 0; v < n; ++v)
      cell_vertices[c * n + v] = mesh.vertex_of(cells[c].number, v);
    cell_materials[c] = mesh.cell_materials[cells[c].number];
  }
  mesh.cell_vertices = std::move(cell_vertices);
  mesh.cell_materials = std::move(cell_materials);
}
} // namespace

void finish_mesh(Mesh &mesh, const std::function<std::vector<int>(const FaceKey &)> &boundary_ids)
{
  order_cells(mesh);
  mesh.boundary = outer_faces(mesh);
  label_boundary(mesh, boundary_ids);
}
} // namespace strata
