#include <strata/mesh/mesh.h>

#include "base/disjoint_sets.h"
#include <strata/base/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace strata
{
namespace
{
using IndexIterator = std::vector<MeshIndex>::iterator;

/// Recursive coordinate bisection (Berger and Bokhari, 1987).
void order_by_bisection(const IndexIterator first, const IndexIterator last, const std::vector<Point> &centres)
{
  if (last - first < 2)
    return;
  std::vector<Point> points;
  std::transform(first, last, std::back_inserter(points), [&](const MeshIndex cell) { return centres[cell]; });
  const BoundingBox box = bounding_box(points);
  const Point extent = difference(box.upper, box.lower);
  // Of equally long directions the last, which gives a regular grid the usual Z order.
  const std::size_t longest = extent.rend() - std::max_element(extent.rbegin(), extent.rend()) - 1;

  const auto middle = first + (last - first) / 2;
  std::nth_element(first, middle, last,
                   [&](const MeshIndex a, const MeshIndex b)
                   { return std::tie(centres[a][longest], a) < std::tie(centres[b][longest], b); });
  order_by_bisection(first, middle, centres);
  order_by_bisection(middle, last, centres);
}

void order_cells(Mesh &mesh)
{
  std::vector<Point> centres;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    centres.push_back(mesh.cell(c).centre());
  std::vector<MeshIndex> order(mesh.n_cells());
  std::iota(order.begin(), order.end(), 0);
  order_by_bisection(order.begin(), order.end(), centres);

  std::vector<MeshIndex> cell_vertices;
  std::vector<Label> cell_materials;
  for (const MeshIndex c : order)
  {
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      cell_vertices.push_back(mesh.vertex_of(c, v));
    cell_materials.push_back(mesh.cell_materials[c]);
  }
  mesh.cell_vertices = std::move(cell_vertices);
  mesh.cell_materials = std::move(cell_materials);
}

/// Whether two cells with a common face lie on the same side of it.
bool overlap(const Cell &a, const Cell &b, const Cell &face)
{
  if (a.type.dimension == 3 && a.type.is_cube())
    return false; // A warped face has no one normal to tell by.
  const std::array<Point, 3> tangents = face.tangents({});
  const Point normal =
      a.type.dimension == 1 ? Point{1, 0, 0} : cross_product(tangents[0], tangents[a.type.dimension == 2 ? 2 : 1]);
  return inner_product(normal, difference(a.centre(), face.centre())) *
             inner_product(normal, difference(b.centre(), face.centre())) >
         0;
}
} // namespace

Cell Mesh::cell(const std::size_t index) const
{
  Cell geometry{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    geometry.vertices[v] = vertices[vertex_of(index, v)];
  return geometry;
}

FaceKey Mesh::key_of(const std::size_t cell, const VertexSet set) const
{
  FaceKey key{no_index, no_index, no_index, no_index};
  for (unsigned v = 0, n = 0; v < type.n_vertices(); ++v)
    if (contains(set, v))
      key.at(n++) = vertex_of(cell, v);
  std::sort(key.begin(), key.end());
  return key;
}

BoundingBox bounding_box(const std::vector<Point> &points)
{
  BoundingBox box{points.front(), points.front()};
  for (const Point &point : points)
    for (unsigned d = 0; d < 3; ++d)
    {
      box.lower[d] = std::min(box.lower[d], point[d]);
      box.upper[d] = std::max(box.upper[d], point[d]);
    }
  return box;
}

double mean_mesh_size(const Mesh &mesh)
{
  double volume = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    volume += mesh.cell(c).volume();
  const double cells_per_cube = mesh.type.is_cube() ? 1 : std::tgamma(mesh.type.dimension + 1);
  return std::pow(cells_per_cube * volume / static_cast<double>(mesh.n_cells()), 1.0 / mesh.type.dimension);
}

std::vector<MeshIndex> connected_components(const Mesh &mesh)
{
  DisjointSets pieces(mesh.vertices.size());
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    for (unsigned v = 1; v < mesh.type.n_vertices(); ++v)
      pieces.join(mesh.vertex_of(c, v), mesh.vertex_of(c, 0));

  std::vector<MeshIndex> number_of_root(mesh.vertices.size(), no_index);
  std::vector<MeshIndex> components;
  MeshIndex n_components = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    MeshIndex &number = number_of_root[pieces.find(mesh.vertex_of(c, 0))];
    if (number == no_index)
      number = n_components++;
    components.push_back(number);
  }
  return components;
}

void finish_mesh(Mesh &mesh, const std::function<std::vector<int>(const FaceKey &)> &boundary_ids)
{
  order_cells(mesh);

  std::vector<std::tuple<FaceKey, MeshIndex, unsigned>> faces;
  for (unsigned f = 0; f < mesh.type.n_faces(); ++f)
    for (std::size_t c = 0, set = mesh.type.face_vertices(f); c < mesh.n_cells(); ++c)
      faces.emplace_back(mesh.key_of(c, set), c, f);
  std::sort(faces.begin(), faces.end());

  for (std::size_t first = 0, last = 0; first < faces.size(); first = last)
  {
    const auto [key, cell, face] = faces[first];
    while (last < faces.size() && std::get<FaceKey>(faces[last]) == key)
      ++last;
    if (last - first == 1)
      mesh.boundary.push_back({cell, face, mesh.boundary_parts.label_for(boundary_ids(key))});
    else if (const Cell side = mesh.cell(cell).face(face);
             last - first > 2 || overlap(mesh.cell(cell), mesh.cell(std::get<1>(faces[first + 1])), side))
      throw InputError("cells overlap at the face around " + to_text(side.centre(), mesh.type.dimension) + ".");
  }
  std::sort(mesh.boundary.begin(), mesh.boundary.end(),
            [](const BoundaryFace &a, const BoundaryFace &b)
            { return std::tie(a.cell, a.face) < std::tie(b.cell, b.face); });
}
} // namespace strata
