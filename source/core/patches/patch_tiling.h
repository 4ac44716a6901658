#pragma once

#include <strata/mesh/cell.h>
#include <strata/mesh/curved_cell.h>

#include <algorithm>
#include <vector>

namespace strata
{
/// The nodes, cells and classes of a patch with n cells a side, numbered as kernels.h says.
struct PatchTiling
{
  using Position = std::array<int, 3>;
  using CellVertices = std::array<Position, most_cell_vertices>;

  unsigned dimension;
  int n;
  CellShape shape = CellShape::cube;
  /// Above 1, n counts the gaps between the nodes, and of the functions on cells only those for nodes apply.
  int degree = 1;

  CellType type() const { return {dimension, shape}; }

  bool is_cube() const { return shape == CellShape::cube; }

  std::size_t n_nodes() const { return is_cube() ? power(n + 1) : simplex_size(dimension, n); }

  std::size_t n_cells() const { return power(n); }

  /// The length of an array with a value for each cell. On a simplex it has gaps.
  std::size_t n_cell_slots() const { return is_cube() ? n_cells() : n_nodes() * (dimension == 3 ? 6 : dimension); }

  unsigned n_classes() const { return is_cube() ? power(3) : 2U << dimension; }

  unsigned interior_class() const { return is_cube() ? n_classes() / 2 : n_classes() - 1; }

  PatchTiling coarser() const { return {dimension, n / std::max(degree, 2), shape}; }

  /// The reference coordinate of the nodes with this index.
  double tick(int i) const;

  bool has(const Position &at) const
  {
    return std::min({at[0], at[1], at[2]}) >= 0 &&
           (is_cube() ? std::max({at[0], at[1], at[2]}) : at[0] + at[1] + at[2]) <= n;
  }

  std::size_t node(const Position &at) const
  {
    if (is_cube())
      return at[0] + (n + std::size_t{1}) * (at[1] + (n + std::size_t{1}) * at[2]);
    return simplex_size(3, n) - simplex_size(3, n - at[2]) + simplex_size(2, n - at[2]) -
           simplex_size(2, n - at[2] - at[1]) + at[0];
  }

  /// A vertex of the cube at this position.
  static Position vertex_position(const Position &cell, const unsigned vertex)
  {
    return {cell[0] + (contains(vertex, 0) ? 1 : 0), cell[1] + (contains(vertex, 1) ? 1 : 0),
            cell[2] + (contains(vertex, 2) ? 1 : 0)};
  }

  std::size_t node(const Position &cell, const unsigned vertex) const
  {
    return node(vertex_position(cell, vertex));
  }

  /// A vertex of the patch.
  Position corner(unsigned vertex) const;

  unsigned class_of(const Position &at) const
  {
    if (is_cube())
      return class_along(at[0]) + 3 * class_along(at[1]) + 9 * class_along(at[2]);
    return (at[0] + at[1] + at[2] < n ? 1U : 0U) | (at[0] > 0 ? 2U : 0U) | (at[1] > 0 ? 4U : 0U) |
           (at[2] > 0 ? 8U : 0U);
  }

  /// The vertices of the edge, face or patch whose inside a class is.
  VertexSet vertices_of_class(unsigned node_class) const;
  std::size_t n_nodes_in_class(unsigned node_class) const;

  template <typename Visitor>
  void for_each_node(const Visitor &visit) const
  {
    for_each_between({0, 0, 0}, {n, n, n}, visit);
  }

  /// The positions that cells start from.
  template <typename Visitor>
  void for_each_cell(const Visitor &visit) const
  {
    PatchTiling{dimension, n - 1, shape}.for_each_node(visit);
  }

  /// Calls visit(slot, vertices) for each cell.
  template <typename Visitor>
  void for_each_cell_with_vertices(const Visitor &visit) const
  {
    const std::vector<CellVertices> kinds = cell_kinds();
    const unsigned n_vertices = type().n_vertices();
    std::size_t n_cubes = 0;
    CellVertices vertices{};
    for_each_cell(
        [&](const Position &start)
        {
          for (std::size_t kind = 0, first = is_cube() ? n_cubes++ : node(start) * kinds.size();
               kind < kinds.size(); ++kind)
          {
            bool is_inside = true;
            for (unsigned v = 0; v < n_vertices; ++v)
            {
              vertices[v] = {start[0] + kinds[kind][v][0], start[1] + kinds[kind][v][1],
                             start[2] + kinds[kind][v][2]};
              is_inside = is_inside && vertices[v][0] >= 0 && vertices[v][1] >= 0;
            }
            if (is_inside)
              visit(first + kind, static_cast<const CellVertices &>(vertices));
          }
        });
  }

  template <typename Visitor>
  void for_each_node_in_class(const unsigned node_class, const Visitor &visit) const
  {
    for_each_inside(frame(vertex_list(vertices_of_class(node_class))), visit);
  }

  /// Both ends included, x fastest, and without what lies outside a simplex.
  template <typename Visitor>
  void for_each_between(const Position &first, const Position &last, const Visitor &visit) const
  {
    for (int k = first[2]; k <= (dimension > 2 ? last[2] : 0); ++k)
      for (int j = first[1]; j <= (dimension > 1 ? last[1] : 0); ++j)
        for (int i = first[0], end = dimension == 0 ? 0
                                     : is_cube()    ? last[0]
                                                    : std::min(last[0], n - j - k);
             i <= end; ++i)
          visit(Position{i, j, k});
  }

  /// A vertex, edge or face of the patch, or all of it, as a tiling of its own.
  struct Frame
  {
    unsigned dimension;
    Position origin;
    std::array<Position, 3> axes;

    Position in_patch(const Position &at) const
    {
      Position sum = origin;
      for (unsigned d = 0; d < 3; ++d)
        sum[d] += at[0] * axes[0][d] + at[1] * axes[1][d] + at[2] * axes[2][d];
      return sum;
    }
  };

  /// It starts at the first of these vertices, and its axes lead to those of the others that are next to it.
  Frame frame(const std::vector<unsigned> &vertices) const;
  static std::vector<unsigned> vertex_list(VertexSet set);

  /// The nodes that are not on the frame's own boundary, in the order of its axes.
  template <typename Visitor>
  void for_each_inside(const Frame &part, const Visitor &visit) const
  {
    const unsigned d = part.dimension;
    PatchTiling{d, n - 1, shape}.for_each_between({d > 0 ? 1 : 0, d > 1 ? 1 : 0, d > 2 ? 1 : 0},
                                                  {n - 1, n - 1, n - 1},
                                                  [&](const Position &at) { visit(part.in_patch(at)); });
  }

  /// Where a node lies. Refining a multilinear cell or a simplex gives exactly the points of this tiling under its
  /// map.
  Point point(const Cell &patch, const Position &at) const
  {
    return patch.map({tick(at[0]), tick(at[1]), tick(at[2])});
  }

  /// The same two for a patch that may be curved. The cells between its nodes are straight.
  Point point(const CurvedCell &patch, const Position &at) const
  {
    return patch.map({tick(at[0]), tick(at[1]), tick(at[2])});
  }

  std::vector<Point> node_points(const CurvedCell &patch) const;

  /// The images of the points with these reference coordinates in every direction. On a simplex they must be i /
  /// n.
  static std::vector<Point> map_ticks(const CurvedCell &patch, const std::vector<double> &ticks);

  /// The offsets from a node to itself and its neighbours, in the order of a stencil.
  std::vector<Position> stencil_offsets() const;

  /// A cell in space, given those.
  Cell cell(const std::vector<Point> &points, const CellVertices &vertices) const
  {
    Cell geometry{type(), {}};
    for (unsigned v = 0; v < geometry.type.n_vertices(); ++v)
      geometry.vertices[v] = points[node(vertices[v])];
    return geometry;
  }

  /// The (2n)^d Gauss points of the cells of a cube, with x running fastest.
  std::vector<Point> gauss_points(const Cell &patch) const;
  std::vector<Point> gauss_points(const CurvedCell &patch) const;

  /// The mean of the vertices of each cell, by slot. The gaps repeat the first cell's.
  std::vector<Point> cell_centres(const Cell &patch) const;

private:
  /// The vertices of each kind of cell, from where it starts.
  std::vector<CellVertices> cell_kinds() const;

  std::size_t power(const std::size_t base) const
  {
    return dimension == 1 ? base : dimension == 2 ? base * base : base * base * base;
  }

  static std::size_t simplex_size(const unsigned d, const std::size_t m)
  {
    return d == 1 ? m + 1 : d == 2 ? (m + 1) * (m + 2) / 2 : (m + 1) * (m + 2) * (m + 3) / 6;
  }

  unsigned class_along(const int i) const { return i == 0 ? 0 : i == n ? 2 : 1; }
};
} // namespace strata
