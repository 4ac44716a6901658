// The last step in making a mesh: the order of its cells, and its boundary.

#include <strata/mesh/mesh.h>

#include "algebra/counting_sort.h"
#include "base/ranges.h"
#include "mesh/sort_few.h"

#include <strata/base/errors.h>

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

/// Whether the two cells at a face lie on the same side of it.
bool overlap(const Mesh &mesh, const FaceKey &key, const BoundaryFace &a, const BoundaryFace &b)
{
  const CellType type = mesh.type;
  if (type.dimension == 3 && type.is_cube())
    return false; // A warped face has no one normal to tell by.
  const Point &corner = mesh.vertices[key[0]];
  const auto edge = [&](const unsigned k) { return difference(mesh.vertices[key[k]], corner); };
  const Point normal = type.dimension == 1
                           ? Point{1, 0, 0}
                           : cross_product(edge(1), type.dimension == 2 ? Point{0, 0, 1} : edge(2));
  const auto height = [&](const BoundaryFace &face)
  {
    const Point inside =
        type.is_cube() ? mesh.cell(face.cell).centre() : mesh.vertices[mesh.vertex_of(face.cell, face.face)];
    return inner_product(normal, difference(inside, corner));
  };
  return height(a) * height(b) > 0;
}

/// The faces of all cells, sorted into buckets by their lowest vertex. The two sides of a face then meet in a
/// small bucket.
class FaceBuckets
{
public:
  explicit FaceBuckets(const Mesh &mesh) : mesh(mesh), bucket_of(mesh.vertices.size(), no_index)
  {
    // In the order of the cells, so that neighbouring buckets need neighbouring data.
    MeshIndex n_buckets = 0;
    for (const MeshIndex vertex : mesh.cell_vertices)
      if (bucket_of[vertex] == no_index)
        bucket_of[vertex] = n_buckets++;
    for (unsigned f = 0; f < mesh.type.n_faces(); ++f)
      for (unsigned v = 0, set = mesh.type.face_vertices(f); v < mesh.type.n_vertices(); ++v)
        if (contains(set, v))
          corners[f].push_back(v);

    starts = sort_into_rows<std::size_t>(
        mesh.vertices.size(), [&](const auto &visit) { for_each_face(visit); }, sides);
  }

  /// Calls visit(key, first side, last side, number of sides) for each face.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    struct Met
    {
      FaceKey key;
      BoundaryFace first, last;
      unsigned n_sides;
    };

    std::vector<Met> faces;
    std::vector<MeshIndex> table;
    for (std::size_t bucket = 0; bucket < mesh.vertices.size(); ++bucket)
    {
      std::size_t size = 8;
      while (size < 4 * (starts[bucket + 1] - starts[bucket]))
        size *= 2;
      table.assign(size, no_index);
      faces.clear();
      for (std::size_t s = starts[bucket]; s < starts[bucket + 1]; ++s)
      {
        const BoundaryFace side{sides[s].cell, sides[s].face, 0};
        FaceKey key{no_index, no_index, no_index, no_index};
        for (std::size_t k = 0; k < corners[side.face].size(); ++k)
          key[k] = mesh.vertex_of(side.cell, corners[side.face][k]);
        sort_few(key.data(), corners[side.face].size());
        std::size_t slot = (key[0] * 0x85EBCA6BU + key[1] * 0x9E3779B1U + key[2] * 0xC2B2AE35U) >> 8U & (size - 1);
        while (table[slot] != no_index && faces[table[slot]].key != key)
          slot = (slot + 1) & (size - 1);
        if (table[slot] == no_index)
        {
          table[slot] = faces.size();
          faces.push_back({key, side, side, 0});
        }
        faces[table[slot]].last = side;
        ++faces[table[slot]].n_sides;
      }
      for (const Met &face : faces)
        visit(face.key, face.first, face.last, face.n_sides);
    }
  }

private:
  struct Side
  {
    MeshIndex cell;
    unsigned face;
  };

  template <typename Visitor>
  void for_each_face(const Visitor &visit) const
  {
    for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
      for (unsigned f = 0; f < mesh.type.n_faces(); ++f)
      {
        MeshIndex lowest = no_index;
        for (const unsigned v : corners[f])
          lowest = std::min(lowest, bucket_of[mesh.vertex_of(c, v)]);
        visit(lowest, Side{c, f});
      }
  }

  const Mesh &mesh;
  std::array<std::vector<unsigned>, 6> corners;
  std::vector<MeshIndex> bucket_of;
  Buffer<std::size_t> starts;
  std::vector<Side> sides;
};
} // namespace

void finish_mesh(Mesh &mesh, const std::function<std::vector<int>(const FaceKey &)> &boundary_ids)
{
  order_cells(mesh);

  std::vector<std::pair<FaceKey, BoundaryFace>> outer;
  FaceBuckets(mesh).for_each(
      [&](const FaceKey &key, const BoundaryFace &first, const BoundaryFace &last, const unsigned n_sides)
      {
        if (n_sides == 1)
          outer.emplace_back(key, first);
        else if (n_sides > 2 || overlap(mesh, key, first, last))
          throw InputError("cells overlap at the face around " +
                           to_text(mesh.cell(first.cell).face(first.face).centre(), mesh.type.dimension) + ".");
      });
  // The labels are given in the order of the keys.
  boost::sort(outer, [](const auto &a, const auto &b) { return a.first < b.first; });
  for (const auto &[key, face] : outer)
    mesh.boundary.push_back({face.cell, face.face, mesh.boundary_parts.label_for(boundary_ids(key))});
  boost::sort(mesh.boundary, [](const BoundaryFace &a, const BoundaryFace &b)
              { return std::tie(a.cell, a.face) < std::tie(b.cell, b.face); });
}
} // namespace strata
