#pragma once

#include <strata/mesh/cell.h>
#include <strata/mesh/curved_cell.h>
#include <strata/mesh/parts.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <vector>

namespace strata
{
using MeshIndex = std::uint32_t;

constexpr MeshIndex no_index = std::numeric_limits<MeshIndex>::max();

/// The vertices of a face or an edge in ascending order, padded with no_index: the same from every cell.
using FaceKey = std::array<MeshIndex, 4>;

struct BoundaryFace
{
  MeshIndex cell;
  unsigned face;
  Label label;
};

/// The bulges of each cell of an unrefined mesh, as in CurvedCell.
using MeshBulges = std::vector<std::vector<Point>>;

struct Lineage;
struct MeshShare;

/// A conforming mesh of one cell type, as plain arrays, with the dimension known at run time.
/// Cubes are right-handed. The order of a simplex's vertices decides how it is refined.
struct Mesh
{
  CellType type;
  std::vector<Point> vertices = {};
  /// type.n_vertices() for each cell.
  std::vector<MeshIndex> cell_vertices = {};
  std::vector<Label> cell_materials = {};
  /// In the order of the cells.
  std::vector<BoundaryFace> boundary = {};
  Parts materials = {};
  Parts boundary_parts = {};
  /// Null unless refinement is to follow curved cells. They are those of the mesh that this one is a refinement
  /// of.
  std::shared_ptr<const MeshBulges> bulges = {};
  /// Null unless the ranks share the mesh, and this is only what one of them has. The functions below that take a
  /// mesh are collective then.
  std::shared_ptr<const MeshShare> share = {};
  /// Null unless it is adaptive. Its cubes may then have hanging nodes.
  std::shared_ptr<const Lineage> lineage = {};

  std::size_t n_cells() const { return cell_materials.size(); }

  MeshIndex vertex_of(const std::size_t cell, const unsigned v) const
  {
    return cell_vertices[cell * type.n_vertices() + v];
  }

  Cell cell(std::size_t index) const;

  bool is_curved(const std::size_t index) const
  {
    return bulges && !(*bulges)[index / (n_cells() / bulges->size())].empty();
  }

  /// The same cell with the shape that its refinements approach.
  CurvedCell curved_cell(std::size_t index) const;

  /// And that of a cell of the mesh that has this many refinements more.
  CurvedCell curved_descendant(std::size_t index, unsigned refinements) const;

  /// For a set of at most four vertices.
  FaceKey key_of(std::size_t cell, VertexSet set) const;
};

struct BoundingBox
{
  Point lower;
  Point upper;
};

BoundingBox bounding_box(const std::vector<Point> &points);
BoundingBox bounding_box(const Mesh &mesh);

/// h_0: its d-th power is the mean volume of a cube, or d! times that of a simplex.
double mean_mesh_size(const Mesh &mesh);

struct MeshPieces
{
  std::size_t count;
  /// The number of the connected piece that a vertex is in.
  std::vector<MeshIndex> of_vertex;
};

MeshPieces connected_pieces(const Mesh &mesh);

/// For each vertex, the largest of the numbers that the labels of its boundary faces have, and at least -1.
std::vector<int> largest_at_vertices(const Mesh &mesh, const std::vector<int> &of_label);

/// Some cells of an unrefined mesh. The faces that they had in common with the others are boundary, but in no
/// part.
Mesh sub_mesh(const Mesh &mesh, const std::vector<bool> &is_kept);

/// Completes a mesh that has its vertices and cells. It orders the cells so that those close in number are close
/// in space, which makes every range of cells a compact share for a rank, and then finds the boundary.
/// The function gives the ids of the parts that a boundary face is in.
void finish_mesh(Mesh &mesh, const std::function<std::vector<int>(const FaceKey &)> &boundary_ids);
} // namespace strata
