#include "base/ranges.h"
#include "patch_backend/patch_load.h"

namespace strata
{
namespace
{
/// The cells of a patch, and where a CellField has them.
struct PatchCells
{
  /// Simplices are turned to be right-handed in a patch that is so, or that is not.
  PatchCells(const PatchTiling &tiling, const bool is_patch_right_handed)
  {
    const CellType type = tiling.type();
    tiling.for_each_cell_with_vertices(
        [&](const std::size_t slot, const PatchTiling::CellVertices &corners)
        {
          Cell reference{type, {}};
          for (unsigned v = 0; v < type.n_vertices(); ++v)
          {
            vertices.push_back(tiling.node(corners[v]));
            std::copy(corners[v].begin(), corners[v].end(), reference.vertices[v].begin());
          }
          if (!type.is_cube() && (reference.jacobian_determinant({}) > 0) != is_patch_right_handed)
            std::swap(vertices[vertices.size() - 1], vertices[vertices.size() - 2]);
          slots.push_back(slot);
        });
  }

  std::vector<MeshIndex> vertices;
  std::vector<std::size_t> slots;
};
} // namespace

void show_in_pieces(const PatchSpace &space, const Vector &u, const CellField &diffusion,
                    const Discretization::PieceVisitor &visit)
{
  constexpr std::size_t cells_per_piece = std::size_t{1} << 18U;
  const PatchLayout &layout = space.layout();
  const PatchTiling &tiling = space.tiling();
  const std::size_t lanes = layout.lanes();
  auto slots = consecutive<std::size_t>(layout.n_patches());
  const auto left_handed = std::stable_partition(
      slots.begin(), slots.end(),
      [&](const std::size_t slot) { return tiling.is_cube() || layout.cell(slot).signed_volume() > 0; });

  SolutionPiece piece{{tiling.type()}, {}};
  piece.is_right_handed = true;
  Mesh &mesh = piece.mesh;
  std::optional<PatchCells> cells;
  for (auto slot = slots.begin(); slot != slots.end(); ++slot)
  {
    if (slot == slots.begin() || slot == left_handed)
      cells.emplace(tiling, slot != left_handed);
    const auto first_vertex = static_cast<MeshIndex>(mesh.vertices.size());
    const std::vector<Point> points = tiling.node_points(layout.curved_cell(*slot));
    boost::push_back(mesh.vertices, points);
    piece.values.resize(mesh.vertices.size());
    for (std::size_t node = 0, first = space.index(*slot, 0); node < points.size(); ++node)
      piece.values[first_vertex + node] = u[first + node * lanes];

    const auto new_vertices =
        mesh.cell_vertices.insert(mesh.cell_vertices.end(), cells->vertices.begin(), cells->vertices.end());
    std::for_each(new_vertices, mesh.cell_vertices.end(), [&](MeshIndex &vertex) { vertex += first_vertex; });
    mesh.cell_materials.insert(mesh.cell_materials.end(), tiling.n_cells(),
                               layout.patch_mesh().cell_materials[layout.patch(*slot)]);
    const kernels::Field omega = diffusion.in_batch(*slot / lanes);
    for (const std::size_t cell : cells->slots)
      piece.diffusion.push_back(omega.values[cell * omega.points_per_cell * lanes + *slot % lanes]);

    if (mesh.n_cells() < cells_per_piece && slot + 1 != slots.end())
      continue;
    visit(piece);
    mesh.vertices.clear();
    mesh.cell_vertices.clear();
    mesh.cell_materials.clear();
    piece.diffusion.clear();
  }
}
} // namespace strata
