#pragma once

#include <strata/mesh/cell.h>

#include <vector>

namespace strata
{
/// The nodes, cells and classes of a patch with n cells a side, numbered as kernels.h says.
struct PatchLattice
{
  using Position = std::array<int, 3>;

  unsigned dimension;
  int n;

  std::size_t n_nodes() const { return power(n + 1); }

  std::size_t n_cells() const { return power(n); }

  unsigned n_classes() const { return power(3); }

  unsigned interior_class() const { return n_classes() / 2; }

  PatchLattice coarser() const { return {dimension, n / 2}; }

  std::size_t node(const Position &at) const
  {
    return at[0] + (n + std::size_t{1}) * (at[1] + (n + std::size_t{1}) * at[2]);
  }

  /// A vertex of the cell at this position.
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
  std::size_t corner_node(const unsigned vertex) const { return n * node({}, vertex); }

  unsigned class_of(const Position &at) const
  {
    return class_along(at[0]) + 3 * class_along(at[1]) + 9 * class_along(at[2]);
  }

  /// The vertices of the edge, face or patch whose inside a class is.
  VertexSet vertices_of_class(unsigned node_class) const;

  std::size_t n_nodes_in_class(unsigned node_class) const;

  template <typename Visitor>
  void for_each_node(const Visitor &visit) const
  {
    for_each_between({0, 0, 0}, {n, n, n}, visit);
  }

  template <typename Visitor>
  void for_each_cell(const Visitor &visit) const
  {
    for_each_between({0, 0, 0}, {n - 1, n - 1, n - 1}, visit);
  }

  template <typename Visitor>
  void for_each_node_in_class(const unsigned node_class, const Visitor &visit) const
  {
    const Position first{0, 1, n};
    const Position last{0, n - 1, n};
    const std::array<unsigned, 3> along{node_class % 3, node_class / 3 % 3, node_class / 9};
    for_each_between({first[along[0]], first[along[1]], first[along[2]]},
                     {last[along[0]], last[along[1]], last[along[2]]}, visit);
  }

  /// Both ends included, x fastest.
  template <typename Visitor>
  void for_each_between(const Position &first, const Position &last, const Visitor &visit) const
  {
    for (int k = first[2]; k <= (dimension > 2 ? last[2] : 0); ++k)
      for (int j = first[1]; j <= (dimension > 1 ? last[1] : 0); ++j)
        for (int i = first[0]; i <= last[0]; ++i)
          visit(Position{i, j, k});
  }

  /// Where a node lies. Refining a multilinear cell gives exactly the lattice points of its map.
  Point point(const Cell &patch, const Position &at) const
  {
    return patch.map({1.0 * at[0] / n, 1.0 * at[1] / n, 1.0 * at[2] / n});
  }

  std::vector<Point> node_points(const Cell &patch) const;

  /// The (2n)^d Gauss points of the cells, as one grid.
  std::vector<Point> gauss_points(const Cell &patch) const;

private:
  std::size_t power(const std::size_t base) const
  {
    return dimension == 1 ? base : dimension == 2 ? base * base : base * base * base;
  }

  unsigned class_along(const int i) const { return i == 0 ? 0 : i == n ? 2 : 1; }
};

/// Whether a cube is a parallelepiped, up to the rounding of its coordinates.
bool is_affine(const Cell &patch);
} // namespace strata
