#include "patch_backend/patch_adaptivity.h"

#include "estimator/mesh_residuals.h"
#include "estimator/simplex_residuals.h"
#include "mesh/local_refinement.h"

namespace strata
{
namespace
{
const CellShares &shares_of_patches(const PatchSpace &space)
{
  const NestedMeshes &meshes = *space.layout().meshes();
  return meshes.shares(meshes.finest);
}

/// It also lists where a CellField has each cell.
SimplexTiling with_neighbours(const PatchTiling &tiling, std::vector<std::size_t> &slots)
{
  std::vector<PatchTiling::Position> positions;
  tiling.for_each_node([&](const PatchTiling::Position &at) { positions.push_back(at); });
  std::vector<unsigned> cell_nodes;
  tiling.for_each_cell_with_vertices(
      [&](const std::size_t slot, const PatchTiling::CellVertices &vertices)
      {
        slots.push_back(slot);
        for (unsigned v = 0; v <= tiling.dimension; ++v)
          cell_nodes.push_back(tiling.node(vertices[v]));
      });
  return {tiling.type(), tiling.n, positions, std::move(cell_nodes)};
}

/// The function with these values at the nodes of a simplex, at a place that counts cells.
double value_in_tiling(const PatchTiling &tiling, const double *values, const Point &place)
{
  // In these coordinates a cell is a path from a corner of a cube, first along the largest remainder.
  const Point sums{place[0] + place[1] + place[2], place[1] + place[2], place[2]};
  std::array<int, 3> corner{};
  Point rest{};
  for (unsigned d = 0; d < 3; ++d)
    rest[d] = sums[d] - (corner[d] = static_cast<int>(sums[d]));
  double value = 0;
  for (double left = 1; left > 0;)
  {
    const auto d = std::max_element(rest.begin(), rest.end()) - rest.begin();
    if (left > rest[d])
      value += (left - rest[d]) * values[tiling.node({corner[0] - corner[1], corner[1] - corner[2], corner[2]})];
    left = std::exchange(rest[d], 0);
    ++corner[d];
  }
  return value;
}
} // namespace

Vector squared_errors_on(const PatchSystem &system, const Vector &u)
{
  const PatchSpace &space = *system.space;
  const Problem &problem = *system.problem;
  const PatchLayout &layout = space.layout();
  const Mesh &mesh = layout.patch_mesh();
  const std::size_t lanes = layout.lanes();
  std::vector<std::size_t> cell_slots;
  const SimplexTiling tiling = with_neighbours(space.tiling(), cell_slots);
  IndicatorSums sums(problem, mesh.n_cells(), {1}, layout.n_patches() * cell_slots.size());
  SimplexResiduals residuals(tiling, sums);

  // Reading them back is faster than the user's expression.
  const bool has_fields = !problem.coefficients.are_constant_by_material() &&
                          !problem.coefficients.is_anisotropic() && !problem.is_nonlinear();
  std::vector<CellCoefficients> coefficients(cell_slots.size());
  const auto coefficients_in = [&](const std::size_t slot)
  {
    const kernels::Field omega = system.diffusion->in_batch(slot / lanes),
                         c = system.reaction->in_batch(slot / lanes);
    for (std::size_t k = 0; k < cell_slots.size(); ++k)
      coefficients[k] = {omega.values[cell_slots[k] * omega.points_per_cell * lanes + slot % lanes],
                         c.values[cell_slots[k] * c.points_per_cell * lanes + slot % lanes]};
    return coefficients.data();
  };
  space.communicator().agree_on_errors(
      [&]
      {
        FaceLabels labels(mesh);
        for (std::size_t c = shares_of_patches(space).first(); layout.is_mine(c); ++c)
          residuals.add({mesh, c, c, labels.of(c), &u[space.index(layout.slot_of(c), 0)], lanes,
                         has_fields ? coefficients_in(layout.slot_of(c)) : nullptr});
      });
  return sums.finish(space.communicator());
}

Vector in_order_of_patches(const PatchSpace &space, const Vector &u)
{
  const PatchLayout &layout = space.layout();
  const std::size_t n_nodes = space.tiling().n_nodes();
  Vector values(layout.n_patches() * n_nodes);
  double *next = values.data();
  for (std::size_t c = shares_of_patches(space).first(); layout.is_mine(c); ++c)
    for (std::size_t node = 0, first = space.index(layout.slot_of(c), 0); node < n_nodes; ++node)
      *next++ = u[first + node * layout.lanes()];
  return values;
}

Vector interpolate_earlier(const PatchSpace &space, const Vector &earlier)
{
  const PatchLayout &layout = space.layout();
  const PatchTiling &tiling = space.tiling();
  const Mesh &mesh = layout.patch_mesh();
  const CellShares &shares = shares_of_patches(space);
  const std::vector<MeshIndex> &sources = mesh.lineage->earlier_cells;

  // The patches of a rank come from consecutive ones.
  const auto n_nodes = static_cast<GlobalIndex>(tiling.n_nodes());
  const bool is_idle = layout.n_patches() == 0;
  const GlobalIndex first = is_idle ? 0 : sources[shares.first()],
                    end = is_idle ? 0 : sources[shares.end() - 1] + 1;
  const Vector fetched =
      Partition(space.communicator(), earlier.size()).fetch_range(earlier, first * n_nodes, end * n_nodes);

  Vector x = space.zeros();
  const Cell whole = reference_cell(mesh.type);
  for (std::size_t c = shares.first(); c < shares.end(); ++c)
  {
    const double *values = &fetched[(sources[c] - first) * n_nodes];
    const Cell place = place_in_earlier_cell(mesh, c);
    const std::array<Point, 3> steps = place.tangents({});
    const auto interpolated = [&](const PatchTiling::Position &at)
    {
      Point there = times(tiling.n, place.vertices[0]);
      for (unsigned d = 0; d < 3; ++d)
        add_scaled(there, at[d], steps[d]);
      return value_in_tiling(tiling, values, there);
    };
    if (place.vertices == whole.vertices)
      space.fill_patch(x, layout.slot_of(c), [&](const PatchTiling::Position & /*at*/) { return *values++; });
    else
      space.fill_patch(x, layout.slot_of(c), interpolated);
  }
  space.make_consistent(x);
  return x;
}
} // namespace strata
