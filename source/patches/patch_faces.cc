#include "patches/patch_faces.h"

#include "discretization/cell_integrals.h"
#include "patches/patch_elements.h"

#include <algorithm>
#include <map>
#include <utility>

namespace strata
{
void for_each_cell_of(const PatchSpace &space, const std::size_t slot, const VertexSet part,
                      const PartCellVisitor &visit)
{
  const PatchGrid &grid = space.grid();
  const PatchGrid::Frame frame = grid.frame(PatchGrid::vertex_list(part));
  const PatchGrid cells{frame.dimension, grid.n, grid.shape};
  const CurvedCell patch = space.layout().curved_cell(slot);
  const bool is_whole = frame.dimension == grid.dimension;
  std::vector<Point> points = is_whole ? grid.node_points(patch) : std::vector<Point>();
  if (!is_whole)
    cells.for_each_node([&](const PatchGrid::Position &at)
                        { points.push_back(grid.point(patch, frame.in_patch(at))); });
  cells.for_each_cell_with_vertices(
      [&](std::size_t /*slot*/, const PatchGrid::CellVertices &vertices)
      {
        PatchGrid::CellVertices in_patch{};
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

void add_robin_term(const PatchSpace &space, const BoundaryFace &face, const Problem &problem,
                    const kernels::Form form, Vector &stencils)
{
  const PatchGrid &grid = space.grid();
  const std::size_t lanes = space.layout().lanes();
  const std::vector<PatchGrid::Position> offsets = grid.stencil_offsets();
  const std::size_t centre = offsets.size() / 2;
  // The first node of each class stands for it.
  std::vector<std::size_t> samples(grid.n_classes(), no_index);
  RobinIntegrals integrals(grid.type().face_type(), problem.coefficients);
  const auto add_cell = [&](const Cell &cell, const PatchGrid::CellVertices &at)
  {
    const unsigned n = cell.type.n_vertices();
    for (unsigned v = 0, n_rows = 0; v < n; ++v)
    {
      const std::size_t node = grid.node(at[v]), node_class = grid.class_of(at[v]);
      samples[node_class] = samples[node_class] == no_index ? node : samples[node_class];
      if (form == kernels::Form::uniform && samples[node_class] != node)
        continue;
      if (n_rows++ == 0)
        integrals.move_to(cell, *problem.boundary.robin(face.label));
      for (unsigned w = 0; w < n; ++w)
      {
        const PatchGrid::Position way{at[w][0] - at[v][0], at[w][1] - at[v][1], at[w][2] - at[v][2]};
        const std::size_t s = std::find(offsets.begin(), offsets.end(), way) - offsets.begin();
        if (form == kernels::Form::uniform)
          stencils[(node_class * offsets.size() + s) * lanes + face.cell % lanes] += integrals.matrix[v * n + w];
        else if (s >= centre)
          stencils[(node * (centre + 1) + s - centre) * lanes + face.cell % lanes] += integrals.matrix[v * n + w];
      }
    }
  };
  for_each_cell_of(space, face.cell, grid.type().face_vertices(face.face), add_cell);
}

std::vector<NodeWeight> robin_weights(const PatchSpace &space, const Problem &problem)
{
  const PatchGrid &grid = space.grid();
  RobinIntegrals integrals(grid.type().face_type(), problem.coefficients);
  std::vector<NodeWeight> weights;
  Vector sums(grid.n_nodes(), 0);
  for (const std::vector<BoundaryFace> &faces : robin_faces(space.layout(), problem.boundary))
    for (const BoundaryFace &face : faces)
    {
      if (space.degree() > 1)
      {
        SidePoints side(space, face, problem.coefficients);
        for (std::size_t q = 0; q < side.points.size(); ++q)
          side.weights[q] *= problem.boundary.robin(face.label)->transfer_at(side.points[q]);
        side.spread(
            [&](const std::size_t place, const double weight) {
              weights.push_back({place, face.label, weight});
            });
        continue;
      }
      std::vector<std::size_t> nodes;
      for_each_cell_of(space, face.cell, grid.type().face_vertices(face.face),
                       [&](const Cell &cell, const PatchGrid::CellVertices &at)
                       {
                         integrals.move_to(cell, *problem.boundary.robin(face.label));
                         for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
                           sums[nodes.emplace_back(grid.node(at[v]))] += integrals.row_sums[v];
                       });
      for (const std::size_t node : nodes)
        if (sums[node] != 0)
          weights.push_back({space.index(face.cell, node), face.label, std::exchange(sums[node], 0)});
    }
  return weights;
}

std::vector<NodeWeight> dirichlet_outlets(const PatchSpace &space, const BoundaryConditions &boundary)
{
  const PatchLayout &layout = space.layout();
  const PatchGrid &grid = space.grid();
  const Mesh &mesh = layout.patch_mesh();
  std::vector<VertexSet> seams;
  seams.reserve(grid.n_classes());
  for (unsigned node_class = 0; node_class < grid.n_classes(); ++node_class)
    seams.push_back(grid.vertices_of_class(node_class));

  std::map<FaceKey, NodeOutlets> of_seam;
  for (const BoundaryFace &face : mesh.boundary)
    if (const DirichletEntry entry = boundary.dirichlet_entry(face.label); entry != not_dirichlet)
      for (const VertexSet seam : seams)
        if (seam != 0 && (seam & ~mesh.type.face_vertices(face.face)) == 0)
          of_seam[mesh.key_of(face.cell, seam)].offer(entry, face.label);

  std::vector<NodeWeight> outlets;
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
    for (unsigned node_class = 0; node_class < grid.n_classes(); ++node_class)
      if (layout.dirichlet_entry(slot, node_class) != not_dirichlet)
      {
        const NodeOutlets &own = of_seam.at(mesh.key_of(layout.patch(slot), seams[node_class]));
        grid.for_each_node_in_class(node_class, [&](const PatchGrid::Position &at)
                                    { own.append_to(outlets, space.index(slot, grid.node(at))); });
      }
  return outlets;
}
} // namespace strata
