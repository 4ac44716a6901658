#pragma once

#include <strata/mesh/mesh.h>

#include <boost/range/iterator_range.hpp>

namespace strata
{
/// Where the vertices of an adaptive mesh come from. Each new one is the mean of older ones, its *parents*, and
/// keeps its number from then on.
struct VertexTree
{
  using Vertices = boost::iterator_range<const MeshIndex *>;

  Vertices parents_of(const MeshIndex vertex) const
  {
    return {parents.data() + first_parents[vertex], parents.data() + first_parents[vertex + 1]};
  }

  /// Gives a vertex the value that its parents have between them.
  template <typename Values>
  void interpolate_at(const MeshIndex vertex, Values &by_vertex) const
  {
    double sum = 0;
    for (const MeshIndex parent : parents_of(vertex))
      sum += by_vertex[parent];
    by_vertex[vertex] = sum / static_cast<double>(parents_of(vertex).size());
  }

  /// h_0 of the unrefined mesh.
  double coarse_size;
  /// The level that each is new on, which is one above that of its youngest parent. With each level the edges are
  /// half as long.
  std::vector<std::uint8_t> births;
  std::vector<std::size_t> first_parents;
  std::vector<MeshIndex> parents = {};
};

/// How a simplex is to be bisected. The numbers count its own vertices.
struct BisectionLabel
{
  /// Of the edge that is cut.
  std::array<std::uint8_t, 2> ends;
  /// Each end lies in one face that the cut leaves whole. That face will be cut from this vertex.
  std::array<std::uint8_t, 2> peaks;
  bool is_flagged;
};

/// What an adaptive mesh knows beyond its cells. Every rank has all of it.
struct Lineage
{
  VertexTree tree;

  /// For simplices, from the first bisection on: the label of each cell, and the cell of the mesh before that it
  /// is a part of, with the vertices that those cells had.
  std::vector<BisectionLabel> labels = {};
  std::vector<MeshIndex> earlier_cells = {}, earlier_cell_vertices = {};

  /// For cubes: the vertices that lie inside an edge or a face of a larger cell, in ascending order. None of their
  /// parents hangs.
  std::vector<MeshIndex> hanging = {};
  /// Empty if there are none. Otherwise the vertices of the cells, with the corner of the cell's parent in the
  /// place of each that hangs. The values there decide a function on the cell.
  std::vector<MeshIndex> cell_nodes = {};
  /// Bit f is set if the cells beyond face f are smaller.
  std::vector<std::uint8_t> split_faces = {};
};

inline bool has_hanging_nodes(const Mesh &mesh)
{
  return mesh.lineage && !mesh.lineage->hanging.empty();
}

/// The cell nodes of any mesh.
inline const std::vector<MeshIndex> &cell_nodes_of(const Mesh &mesh)
{
  return has_hanging_nodes(mesh) ? mesh.lineage->cell_nodes : mesh.cell_vertices;
}

/// The youngest of its vertices has it.
inline unsigned level_of_cell(const Mesh &mesh, const std::size_t cell)
{
  unsigned level = 0;
  for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
    level = std::max<unsigned>(level, mesh.lineage->tree.births[mesh.vertex_of(cell, v)]);
  return level;
}

/// Which child of its parent a cube is. That is also the number of the one vertex that the two share.
inline unsigned child_number(const Mesh &mesh, const std::size_t cell)
{
  const std::vector<std::uint8_t> &births = mesh.lineage->tree.births;
  unsigned oldest = 0;
  for (unsigned v = 1; v < mesh.type.n_vertices(); ++v)
    oldest = births[mesh.vertex_of(cell, v)] < births[mesh.vertex_of(cell, oldest)] ? v : oldest;
  return oldest;
}
} // namespace strata
