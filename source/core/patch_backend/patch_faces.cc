#include "patch_backend/patch_faces.h"

#include "discretization/cell_integrals.h"
#include "patch_backend/high_order.h"

#include <algorithm>
#include <map>
#include <utility>

#include <strata/base/lazy.h>

namespace strata
{
void for_each_cell_of(const PatchSpace &space, const std::size_t slot, const VertexSet part,
                      const PartCellVisitor &visit)
{
  const PatchTiling &tiling = space.tiling();
  const PatchTiling::Frame frame = tiling.frame(PatchTiling::vertex_list(part));
  const PatchTiling cells{frame.dimension, tiling.n, tiling.shape};
  const CurvedCell patch = space.layout().curved_cell(slot);
  const bool is_whole = frame.dimension == tiling.dimension;
  std::vector<Point> points = is_whole ? tiling.node_points(patch) : std::vector<Point>();
  if (!is_whole)
    cells.for_each_node([&](const PatchTiling::Position &at)
                        { points.push_back(tiling.point(patch, frame.in_patch(at))); });
  cells.for_each_cell_with_vertices(
      [&](std::size_t /*slot*/, const PatchTiling::CellVertices &vertices)
      {
        PatchTiling::CellVertices in_patch{};
        for (unsigned v = 0; v < cells.type().n_vertices(); ++v)
          in_patch[v] = frame.in_patch(vertices[v]);
        visit(cells.cell(points, vertices), in_patch);
      });
}

std::vector<std::vector<BoundaryFace>> robin_faces(const PatchLayout &layout, const BoundaryConditions &boundary)
{
  std::vector<std::vector<BoundaryFace>> faces(layout.batches().size());
  for (const BoundaryFace &face : layout.patch_mesh().boundary)
    if (layout.is_mine(face.cell) && boundary.robin(face.label) != nullptr)
      faces[layout.slot_of(face.cell) / layout.lanes()].push_back(
          {static_cast<MeshIndex>(layout.slot_of(face.cell)), face.face, face.label});
  return faces;
}

namespace
{
void add_robin_term(const PatchSpace &space, const BoundaryFace &face, const Problem &problem,
                    const kernels::Form form, const Vector &solution, Vector &stencils)
{
  const PatchTiling &tiling = space.tiling();
  const std::size_t lanes = space.layout().lanes();
  const std::vector<PatchTiling::Position> offsets = tiling.stencil_offsets();
  const std::size_t centre = offsets.size() / 2;
  // The first node of each class stands for it.
  std::vector<std::size_t> samples(tiling.n_classes(), no_index);
  RobinIntegrals integrals(tiling.type().face_type(), problem.coefficients);
  const auto add_cell = [&](const Cell &cell, const PatchTiling::CellVertices &at)
  {
    const unsigned n = cell.type.n_vertices();
    const bool has_solution = problem.boundary.robin(face.label)->varies() && !solution.empty();
    std::array<double, most_cell_vertices> u{};
    for (unsigned v = 0; has_solution && v < n; ++v)
      u[v] = solution[space.index(face.cell, tiling.node(at[v]))];
    for (unsigned v = 0, n_rows = 0; v < n; ++v)
    {
      const std::size_t node = tiling.node(at[v]), node_class = tiling.class_of(at[v]);
      samples[node_class] = samples[node_class] == no_index ? node : samples[node_class];
      if (form == kernels::Form::uniform && samples[node_class] != node)
        continue;
      if (n_rows++ == 0)
        integrals.move_to(cell, *problem.boundary.robin(face.label), has_solution ? u.data() : nullptr);
      for (unsigned w = 0; w < n; ++w)
      {
        const PatchTiling::Position way{at[w][0] - at[v][0], at[w][1] - at[v][1], at[w][2] - at[v][2]};
        const std::size_t s = std::find(offsets.begin(), offsets.end(), way) - offsets.begin();
        if (form == kernels::Form::uniform)
          stencils[(node_class * offsets.size() + s) * lanes + face.cell % lanes] += integrals.matrix[v * n + w];
        else if (s >= centre)
          stencils[(node * (centre + 1) + s - centre) * lanes + face.cell % lanes] += integrals.matrix[v * n + w];
      }
    }
  };
  for_each_cell_of(space, face.cell, tiling.type().face_vertices(face.face), add_cell);
}
} // namespace

RobinTerms robin_terms(const PatchLayout &layout, const Problem &problem, const Vector &solution)
{
  return {robin_faces(layout, problem.boundary),
          [&](const BoundaryFace &face) { return problem.boundary.robin(face.label)->varies(); },
          [&](const PatchSpace &space, const BoundaryFace &face, const kernels::Form form, Vector &stencils)
          { add_robin_term(space, face, problem, form, solution, stencils); }};
}

void PatchCell::find_nodes(const LagrangeBasis &basis, std::vector<std::size_t> &nodes) const
{
  const PatchTiling &tiling = space.tiling();
  const int p = tiling.degree;
  nodes.clear();
  for (unsigned v = 0; p == 1 && v < basis.size(); ++v)
    nodes.push_back(space.index(slot, tiling.node(vertices[v])));
  if (const PatchTiling::Position &at = vertices[0]; p > 1)
    PatchTiling{tiling.dimension, p}.for_each_node(
        [&](const PatchTiling::Position &k) {
          nodes.push_back(space.index(slot, tiling.node({p * at[0] + k[0], p * at[1] + k[1], p * at[2] + k[2]})));
        });
}

CurvedCell PatchCell::geometry(const CurvedCell &patch) const
{
  const double width = 1.0 * space.degree() / space.n();
  const bool is_curved = space.degree() > 1 && patch.is_curved();
  Cell cell{patch.straight.type, {}};
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
  {
    const Point reference{width * vertices[v][0], width * vertices[v][1], width * vertices[v][2]};
    cell.vertices[v] = is_curved ? reference : patch.map(reference);
  }
  return is_curved ? patch.part(cell) : CurvedCell{cell};
}

void for_each_element(const PatchSpace &space, const CellNodes::Visitor &visit)
{
  const LagrangeBasis basis(space.tiling().type(), space.degree());
  const PatchTiling cells = space.degree() > 1 ? space.tiling().coarser() : space.tiling();
  CellNodes::Element element;
  for (std::size_t slot = 0; slot < space.layout().n_patches(); ++slot)
  {
    const CurvedCell patch = space.layout().curved_cell(slot);
    element.material = space.layout().material(slot);
    cells.for_each_cell_with_vertices(
        [&](std::size_t /*number*/, const PatchTiling::CellVertices &vertices)
        {
          const PatchCell cell{space, slot, vertices};
          cell.find_nodes(basis, element.nodes);
          element.geometry = cell.geometry(patch);
          visit(element);
        });
  }
}

namespace
{
/// For each face of a patch, its finest cells there, each with its own face.
using CellsAtFaces = std::vector<std::vector<std::pair<PatchTiling::CellVertices, unsigned>>>;

CellsAtFaces cells_at_faces(const PatchTiling &cells)
{
  const CellType type = cells.type();
  std::vector<VertexSet> corners_of_class, corners_of_face;
  for (unsigned node_class = 0; node_class < cells.n_classes(); ++node_class)
    corners_of_class.push_back(cells.vertices_of_class(node_class));
  for (unsigned face = 0; face < type.n_faces(); ++face)
    corners_of_face.push_back(type.face_vertices(face));
  const VertexSet all_corners = (1U << type.n_vertices()) - 1;
  CellsAtFaces found(type.n_faces());
  cells.for_each_cell_with_vertices(
      [&](std::size_t /*slot*/, const PatchTiling::CellVertices &vertices)
      {
        // Each face of a cell has its first vertex or its last.
        const auto is_inner = [&](const unsigned v)
        { return corners_of_class[cells.class_of(vertices[v])] == all_corners; };
        if (is_inner(0) && is_inner(type.n_vertices() - 1))
          return;
        std::array<VertexSet, most_cell_vertices> spanned{};
        for (unsigned v = 0; v < type.n_vertices(); ++v)
          spanned[v] = corners_of_class[cells.class_of(vertices[v])];
        for (unsigned face = 0; face < type.n_faces(); ++face)
        {
          VertexSet on_face = 0;
          for (unsigned v = 0; v < type.n_vertices(); ++v)
            on_face |= (spanned[v] & ~corners_of_face[face]) == 0 ? 1U << v : 0;
          if (const auto own = std::find(corners_of_face.begin(), corners_of_face.end(), on_face);
              own != corners_of_face.end())
            found[face].emplace_back(vertices, own - corners_of_face.begin());
        }
      });
  return found;
}
} // namespace

BoundaryFaces patch_boundary_faces(const PatchSpace &space, const Mesh &coarse_mesh, const unsigned refinements)
{
  const LagrangeBasis basis(coarse_mesh.type, space.degree());
  const Lazy<CellsAtFaces> cells(
      [&space]
      {
        return std::make_shared<CellsAtFaces>(
            cells_at_faces(space.degree() > 1 ? space.tiling().coarser() : space.tiling()));
      });
  const auto for_each =
      [&space, basis, cells](const std::vector<bool> &is_wanted, const BoundaryFaces::Visitor &visit)
  {
    const PatchLayout &layout = space.layout();
    for (const BoundaryFace &face : layout.patch_mesh().boundary)
    {
      if (!is_wanted[face.label] || !layout.is_mine(face.cell))
        continue;
      const std::size_t slot = layout.slot_of(face.cell);
      const CurvedCell patch = layout.curved_cell(slot);
      const PatchTiling::CellVertices *current = nullptr;
      BoundaryElement element{0, face.label, layout.material(slot), {}, [&] {
                                return PatchCell{space, slot, *current}.geometry(patch);
                              }};
      for (const auto &[vertices, own_face] : (*cells)[face.face])
      {
        current = &vertices;
        element.face = own_face;
        PatchCell{space, slot, vertices}.find_nodes(basis, element.nodes);
        visit(element);
      }
    }
  };
  return {coarse_mesh, refinements, basis, space.local_size(), for_each};
}

std::vector<NodeWeight> dirichlet_outlets(const PatchSpace &space, const BoundaryConditions &boundary,
                                          Junctions &junctions)
{
  const PatchLayout &layout = space.layout();
  const PatchTiling &tiling = space.tiling();
  const Mesh &mesh = layout.patch_mesh();
  std::vector<VertexSet> seams;
  seams.reserve(tiling.n_classes());
  for (unsigned node_class = 0; node_class < tiling.n_classes(); ++node_class)
    seams.push_back(tiling.vertices_of_class(node_class));

  std::map<FaceKey, NodeOutlets> of_seam;
  for (const BoundaryFace &face : mesh.boundary)
    if (const DirichletEntry entry = boundary.dirichlet_entry(face.label); entry != not_dirichlet)
      for (const VertexSet seam : seams)
        if (seam != 0 && (seam & ~mesh.type.face_vertices(face.face)) == 0)
          of_seam[mesh.key_of(face.cell, seam)].offer(entry, face.label);

  std::vector<NodeWeight> outlets;
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
    for (unsigned node_class = 0; node_class < tiling.n_classes(); ++node_class)
      if (layout.dirichlet_entry(slot, node_class) != not_dirichlet)
      {
        const NodeOutlets &own = of_seam.at(mesh.key_of(layout.patch(slot), seams[node_class]));
        tiling.for_each_node_in_class(node_class,
                                      [&](const PatchTiling::Position &at)
                                      {
                                        const std::size_t node = space.index(slot, tiling.node(at));
                                        own.append_to(outlets, node);
                                        if (own.is_junction())
                                          own.append_to(junctions[node], node);
                                      });
      }
  return outlets;
}
} // namespace strata
