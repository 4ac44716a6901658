// Newest vertex bisection of triangles (Mitchell, 1991), and its form for tetrahedra by Arnold, Mukherjee and
// Pouly (Locally adapted tetrahedral meshes using bisection, SIAM J. Sci. Comput. 22, 2000).
//
// Each face is cut as a triangle is by that rule, starting at its longest edge. So the two cells at a face agree
// on its parts, on any conforming mesh. After d bisections all edges of a first cell are halved and no other edge
// is cut, which ends every chain of neighbours. Its descendants have at most 4 shapes in 2D, and 72 in 3D.

#include "base/ranges.h"
#include "mesh/local_refinement.h"
#include "mesh/refinement.h"

#include <tuple>

namespace strata
{
namespace
{
constexpr Label no_label = ~Label{0};

struct LabelledSimplex
{
  std::array<MeshIndex, 4> vertices;
  BisectionLabel label;
  /// That of the boundary opposite each vertex.
  std::array<Label, 4> faces{no_label, no_label, no_label, no_label};
};

FaceKey edge_key(const MeshIndex a, const MeshIndex b)
{
  return {std::min(a, b), std::max(a, b), no_index, no_index};
}

std::array<std::uint8_t, 2> ends_of_edge(const VertexSet edge)
{
  return {static_cast<std::uint8_t>(__builtin_ctz(edge)), static_cast<std::uint8_t>(31 - __builtin_clz(edge))};
}

/// Among these vertices of a cell. The numbers of the vertices break ties, so all cells see the same order.
VertexSet longest_edge(const Mesh &mesh, const std::size_t cell, const VertexSet among)
{
  std::pair<double, FaceKey> longest{-1, {}};
  VertexSet ends = 0;
  for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
    for (unsigned w = 0; w < v && contains(among, v); ++w)
    {
      const FaceKey key = edge_key(mesh.vertex_of(cell, v), mesh.vertex_of(cell, w));
      const Point edge = difference(mesh.vertices[key[0]], mesh.vertices[key[1]]);
      if (const std::pair own{inner_product(edge, edge), key}; contains(among, w) && own > longest)
        std::tie(longest, ends) = std::pair(own, 1U << v | 1U << w);
    }
  return ends;
}

BisectionLabel first_label(const Mesh &mesh, const std::size_t cell)
{
  const VertexSet all = (1U << mesh.type.n_vertices()) - 1;
  BisectionLabel label{ends_of_edge(longest_edge(mesh, cell, all)), {}, false};
  for (unsigned side = 0; side < 2 && mesh.type.dimension == 3; ++side)
  {
    const VertexSet face = all & ~(1U << label.ends[1 - side]);
    label.peaks[side] = __builtin_ctz(face & ~longest_edge(mesh, cell, face));
  }
  return label;
}

/// The half that keeps one end of the edge. The new vertex takes the place of the other.
LabelledSimplex half_of(const LabelledSimplex &cell, const unsigned dimension, const unsigned side,
                        const MeshIndex middle)
{
  const BisectionLabel &parent = cell.label;
  const std::uint8_t kept = parent.ends[side], fresh = parent.ends[1 - side];
  // The face that stays whole passes on its own edge. Any other is next cut from the new vertex.
  const VertexSet whole_face = ((2U << dimension) - 1) & ~(1U << fresh);
  const auto ends = dimension == 1   ? parent.ends
                    : dimension == 2 ? ends_of_edge(whole_face)
                                     : ends_of_edge(whole_face & ~(1U << parent.peaks[side]));
  const bool is_planar = parent.peaks[0] == parent.peaks[1];
  // Every third time the face between the halves is an exception, which restores the first shape.
  const std::uint8_t between = is_planar && parent.is_flagged ? parent.peaks[side] : fresh;
  LabelledSimplex half{{},
                       {ends,
                        {ends[0] == kept ? fresh : between, ends[0] == kept ? between : fresh},
                        is_planar && !parent.is_flagged}};
  for (unsigned v = 0; v < half.vertices.size(); ++v)
  {
    half.vertices[v] = v == fresh ? middle : cell.vertices[v];
    half.faces[v] = v == kept ? no_label : cell.faces[v];
  }
  return half;
}

/// Gives a tetrahedron the order in which it would be best refined uniformly.
void turn_to_shortest_diagonal(LabelledSimplex &cell, const std::vector<Point> &points)
{
  const unsigned turns = turns_to_shortest_diagonal(cell.vertices.data(), points);
  std::rotate(cell.vertices.begin() + 1, cell.vertices.begin() + 1 + turns, cell.vertices.end());
  std::rotate(cell.faces.begin() + 1, cell.faces.begin() + 1 + turns, cell.faces.end());
  for (auto *numbers : {&cell.label.ends, &cell.label.peaks})
    for (std::uint8_t &v : *numbers)
      v = v == 0 ? 0 : 1 + (v + 2 - turns) % 3;
}

/// Where a vertex lies in the reference cell of a simplex that has it, or has its parents, and so on.
Point place_of_vertex(const VertexTree &tree, const MeshIndex vertex, const MeshIndex *corners,
                      const unsigned dimension)
{
  Point place{};
  const auto corner = static_cast<unsigned>(std::find(corners, corners + dimension + 1, vertex) - corners);
  if (corner > dimension)
    for (const MeshIndex parent : tree.parents_of(vertex))
      add_scaled(place, 0.5, place_of_vertex(tree, parent, corners, dimension));
  else if (corner > 0)
    place[corner - 1] = 1;
  return place;
}

class Bisection
{
public:
  explicit Bisection(const Mesh &mesh)
      : mesh(mesh),
        n(mesh.type.n_vertices()),
        lineage(std::make_shared<Lineage>(Lineage{mesh.lineage->tree})),
        fine{mesh.type, mesh.vertices, {}, {}, {}, mesh.materials, mesh.boundary_parts, {}, {}, lineage},
        midpoints(fine.vertices, &lineage->tree),
        cells_at(mesh),
        labels(mesh.lineage->labels),
        is_waiting(mesh.n_cells(), false),
        is_touched(is_waiting)
  {
    while (labels.size() < mesh.n_cells())
      labels.push_back(first_label(mesh, labels.size()));
  }

  /// Makes the new vertices. A cell waits for another turn whenever one appears in it or on it.
  void cut_edges(const std::vector<bool> &is_marked, const unsigned times)
  {
    const auto ignore = [](const LabelledSimplex & /*part*/) {};
    for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
      if (is_marked[c])
        descend(c, labelled(c), times, ignore);
    // In turns, each in the order of the cells, which keeps neighbours close in the numbers of the vertices.
    while (!waiting.empty())
    {
      std::vector<MeshIndex> turn = std::exchange(waiting, {});
      boost::sort(turn);
      for (const MeshIndex c : turn)
      {
        is_waiting[c] = false;
        descend(c, labelled(c), 0, ignore);
      }
    }
  }

  Mesh make_cells()
  {
    // A new vertex brings about two triangles, or six tetrahedra.
    const std::size_t expected = mesh.n_cells() + (fine.vertices.size() - mesh.vertices.size()) * (n == 4 ? 7 : 2);
    fine.cell_vertices.reserve(n * expected);
    fine.cell_materials.reserve(expected);
    lineage->labels.reserve(expected);
    lineage->earlier_cells.reserve(expected);
    auto face = mesh.boundary.begin();
    for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
    {
      LabelledSimplex cell = labelled(c);
      for (; face != mesh.boundary.end() && face->cell == c; ++face)
        cell.faces[face->face] = face->label;
      if (!is_touched[c])
        add_cell(c, cell);
      else
        descend(c, cell, 0,
                [&](LabelledSimplex part)
                {
                  if (n == 4)
                    turn_to_shortest_diagonal(part, fine.vertices);
                  add_cell(c, part);
                });
    }
    lineage->earlier_cell_vertices = mesh.cell_vertices;
    if (mesh.bulges)
      fine.bulges = inherited_bulges();
    return std::move(fine);
  }

private:
  LabelledSimplex labelled(const std::size_t c) const
  {
    LabelledSimplex cell{{}, labels[c]};
    std::copy_n(&mesh.cell_vertices[c * n], n, cell.vertices.begin());
    return cell;
  }

  /// Bisects a part of an old cell so many times, and then for as long as it has a vertex inside an edge.
  template <typename Visitor>
  void descend(const MeshIndex c, const LabelledSimplex &part, const unsigned times, const Visitor &visit)
  {
    const FaceKey edge = edge_key(part.vertices[part.label.ends[0]], part.vertices[part.label.ends[1]]);
    MeshIndex middle = midpoints.find(edge);
    if (middle == no_index && times == 0 && !has_cut_edge(part))
      return visit(part);
    middle = middle != no_index ? middle : cut(c, edge);
    for (unsigned side = 0; side < 2; ++side)
      descend(c, half_of(part, n - 1, side, middle), std::max(times, 1U) - 1, visit);
  }

  bool has_cut_edge(const LabelledSimplex &part) const
  {
    for (unsigned v = 1; v < n; ++v)
      for (unsigned w = 0; w < v; ++w)
        if (midpoints.find(edge_key(part.vertices[v], part.vertices[w])) != no_index)
          return true;
    return false;
  }

  MeshIndex cut(const MeshIndex c, const FaceKey &edge)
  {
    const MeshIndex middle = midpoints.remember(edge, midpoints.add(edge.data(), 2));
    const MeshIndex *corners = &mesh.cell_vertices[std::size_t{c} * n];
    if (mesh.is_curved(c))
      fine.vertices[middle] = mesh.curved_cell(c).map(place_of_vertex(lineage->tree, middle, corners, n - 1));

    // The old cells that have the new vertex have every old edge that it descends from.
    FaceKey old = edge;
    while (old[1] >= mesh.vertices.size())
      old = edge_key(lineage->tree.parents_of(old[1])[0], lineage->tree.parents_of(old[1])[1]);
    for (const MeshIndex other : cells_at[old[0]])
      if (const MeshIndex *vertices = &mesh.cell_vertices[std::size_t{other} * n];
          !is_waiting[other] && std::find(vertices, vertices + n, old[1]) != vertices + n)
      {
        is_waiting[other] = is_touched[other] = true;
        waiting.push_back(other);
      }
    return middle;
  }

  void add_cell(const MeshIndex c, const LabelledSimplex &part)
  {
    for (unsigned v = 0; v < n; ++v)
    {
      fine.cell_vertices.push_back(part.vertices[v]);
      if (part.faces[v] != no_label)
        fine.boundary.push_back({static_cast<MeshIndex>(fine.n_cells()), v, part.faces[v]});
    }
    fine.cell_materials.push_back(mesh.cell_materials[c]);
    lineage->labels.push_back(part.label);
    lineage->earlier_cells.push_back(c);
  }

  std::shared_ptr<const MeshBulges> inherited_bulges() const
  {
    const auto bulges = std::make_shared<MeshBulges>(fine.n_cells());
    for (std::size_t c = 0; c < fine.n_cells(); ++c)
      if (const MeshIndex earlier = lineage->earlier_cells[c]; mesh.is_curved(earlier))
        (*bulges)[c] = mesh.curved_cell(earlier).part(place_in_earlier_cell(fine, c)).bulges;
    return bulges;
  }

  const Mesh &mesh;
  const unsigned n;
  std::shared_ptr<Lineage> lineage;
  Mesh fine;
  Midpoints midpoints;
  CellsAtVertices cells_at;
  std::vector<BisectionLabel> labels;
  std::vector<bool> is_waiting, is_touched;
  std::vector<MeshIndex> waiting;
};
} // namespace

Mesh bisect(const Mesh &mesh, const std::vector<bool> &is_marked, const unsigned times)
{
  Bisection bisection(mesh);
  bisection.cut_edges(is_marked, times);
  return bisection.make_cells();
}

Cell place_in_earlier_cell(const Mesh &mesh, const std::size_t cell)
{
  const Lineage &lineage = *mesh.lineage;
  const std::size_t n = mesh.type.n_vertices();
  Cell place{mesh.type, {}};
  for (unsigned v = 0; v < n; ++v)
    place.vertices[v] = place_of_vertex(lineage.tree, mesh.vertex_of(cell, v),
                                        &lineage.earlier_cell_vertices[lineage.earlier_cells[cell] * n], n - 1);
  return place;
}
} // namespace strata
