#include <strata/patches/patch_load.h>

#include <strata/discretization/cell_quadrature.h>

namespace strata
{
namespace
{
using Position = PatchGrid::Position;

/// Adds (density, psi_i) over a patch or one of its faces, a cell at a time.
void add_by_cells(const PatchSpace &space, const std::size_t slot, const VertexSet part, const Expression &density,
                  CellQuadrature &quadrature, Vector &load)
{
  const PatchGrid &grid = space.grid();
  const PatchGrid::Frame frame = grid.frame(PatchGrid::vertex_list(part));
  const PatchGrid cells{frame.dimension, grid.n, grid.shape};
  const Cell patch = space.layout().cell(slot);
  const bool is_whole = frame.dimension == grid.dimension;
  const std::vector<Point> nodes = is_whole ? grid.node_points(patch) : std::vector<Point>();
  const std::size_t first = space.index(slot, 0);
  cells.for_each_cell_with_vertices(
      [&](std::size_t /*slot*/, const PatchGrid::CellVertices &vertices)
      {
        Cell cell{cells.type(), {}};
        std::array<std::size_t, most_cell_vertices> entries{};
        for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
        {
          const Position at = frame.in_patch(vertices[v]);
          cell.vertices[v] = is_whole ? nodes[grid.node(at)] : grid.point(patch, at);
          entries[v] = first + grid.node(at) * space.layout().lanes();
        }
        for (const QuadraturePoint &point : is_whole ? quadrature.on_simplex(cell) : quadrature.on_face(cell))
        {
          const double amount = point.weight * density(point.position);
          for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
            load[entries[v]] += amount * point.values[v];
        }
      });
}

void add_sources(const PatchSpace &space, const Expression &density, Vector &load)
{
  if (!space.grid().is_cube() && !density.is_constant())
  {
    CellQuadrature quadrature(space.grid().type(), 2);
    for (std::size_t slot = 0; slot < space.layout().n_patches(); ++slot)
      add_by_cells(space, slot, space.grid().interior_class(), density, quadrature, load);
    return;
  }
  const PatchLayout &layout = space.layout();
  const std::size_t lanes = layout.lanes();
  Vector values = density.is_constant() ? Vector(lanes, density({}))
                                        : Vector(lanes * space.grid().n_cells() << space.grid().dimension);
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    for (std::size_t slot = b * lanes;
         !density.is_constant() && slot < std::min((b + 1) * lanes, layout.n_patches()); ++slot)
    {
      const std::vector<Point> points = space.grid().gauss_points(layout.cell(slot));
      for (std::size_t q = 0, lane = slot % lanes; q < points.size(); ++q)
        values[q * lanes + lane] = density(points[q]);
    }
    layout.kernels().add_load(space.n(), layout.batches()[b].shape(),
                              {values.data(), density.is_constant() ? 0 : 2}, space.batch(load, b));
  }
}

void subtract_lifting(const PatchMatrix &matrix, const BoundaryConditions &boundary, Vector &load)
{
  Vector values = matrix.space().zeros();
  if (!set_dirichlet_values(matrix.space(), boundary, values))
    return;
  Vector product = matrix.space().zeros();
  matrix.apply_by_patch(values, product);
  add_scaled(load, -1, product);
}
} // namespace

Vector sources_by_patch(const PatchSpace &space, const Problem &problem)
{
  const Mesh &patch_mesh = space.layout().patch_mesh();
  Vector load = space.zeros();
  space.communicator().agree_on_errors(
      [&]
      {
        if (!problem.right_hand_side.is_zero())
          add_sources(space, problem.right_hand_side, load);
        CellQuadrature quadrature(patch_mesh.type.face_type(), 2);
        for (const BoundaryFace &face : patch_mesh.boundary)
          if (const Expression *flux = problem.boundary.flux(face.label);
              flux != nullptr && space.layout().is_mine(face.cell))
            add_by_cells(space, space.layout().slot_of(face.cell), patch_mesh.type.face_vertices(face.face), *flux,
                         quadrature, load);
      });
  return load;
}

Vector assemble_load(const PatchMatrix &matrix, const Problem &problem)
{
  Vector load = sources_by_patch(matrix.space(), problem);
  if (!problem.boundary.is_homogeneous())
    matrix.space().communicator().agree_on_errors([&] { subtract_lifting(matrix, problem.boundary, load); });
  matrix.space().complete_sums(load);
  return load;
}

bool set_dirichlet_values(const PatchSpace &space, const BoundaryConditions &boundary, Vector &u)
{
  bool has_values = false;
  for_each_dirichlet_value(space, boundary,
                           [&](const std::size_t index, const double value)
                           {
                             u[index] = value;
                             has_values = has_values || value != 0;
                           });
  return has_values;
}

void for_each_dirichlet_value(const PatchSpace &space, const BoundaryConditions &boundary,
                              const std::function<void(std::size_t, double)> &visit)
{
  const PatchGrid &grid = space.grid();
  for (std::size_t slot = 0; slot < space.layout().n_patches(); ++slot)
    for (unsigned node_class = 0; node_class < grid.n_classes(); ++node_class)
    {
      const DirichletEntry entry = space.layout().dirichlet_entry(slot, node_class);
      if (entry == not_dirichlet)
        continue;
      const Expression &value = boundary.dirichlet_value(entry);
      const Cell patch = space.layout().cell(slot);
      grid.for_each_node_in_class(node_class,
                                  [&](const Position &at) {
                                    visit(space.index(slot, grid.node(at)),
                                          value(value.is_constant() ? Point() : grid.point(patch, at)));
                                  });
    }
}
} // namespace strata
