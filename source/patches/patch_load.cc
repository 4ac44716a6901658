#include "patches/patch_load.h"

#include "discretization/cell_quadrature.h"
#include "patches/patch_faces.h"

namespace strata
{
namespace
{
using Position = PatchGrid::Position;

/// Adds (density, psi_i) over a simplex or a face of a patch, a cell at a time. Returns the sum.
double add_by_cells(const PatchSpace &space, const std::size_t slot, const VertexSet part,
                    const Expression &density, const Coefficients &coefficients, CellQuadrature &quadrature,
                    Vector &load)
{
  double *first = &load[space.index(slot, 0)];
  double sum = 0;
  for_each_cell_of(space, slot, part,
                   [&](const Cell &cell, const PatchGrid::CellVertices &at)
                   {
                     std::array<double, most_cell_vertices> integrals{};
                     for (const QuadraturePoint &point : cell.type.dimension == space.grid().dimension
                                                             ? quadrature.on_simplex(cell)
                                                             : quadrature.on_face(cell))
                     {
                       const double amount =
                           point.weight * coefficients.turn_at(point.position) * density(point.position);
                       sum += amount;
                       for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
                         integrals[v] += amount * point.values[v];
                     }
                     for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
                       first[space.grid().node(at[v]) * space.layout().lanes()] += integrals[v];
                   });
  return sum;
}

void add_sources(const PatchSpace &space, const Problem &problem, Vector &load)
{
  const PatchLayout &layout = space.layout();
  const PatchGrid &grid = space.grid();
  const std::size_t lanes = layout.lanes();
  const auto source = [&](const std::size_t slot) -> const Expression &
  { return problem.source.on(layout.material(slot)); };
  CellQuadrature quadrature(grid.type(), 2);
  Vector values, room;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const std::size_t end = std::min((b + 1) * lanes, layout.n_patches());
    bool has_gauss_points = false;
    for (std::size_t slot = b * lanes; slot < end; ++slot)
      has_gauss_points = has_gauss_points || (grid.is_cube() && source(slot).uses_position());
    values.assign(has_gauss_points ? lanes * grid.n_cells() << grid.dimension : lanes, 0);
    for (std::size_t slot = b * lanes; slot < end; ++slot)
      if (const Expression &f = source(slot); has_gauss_points)
      {
        const std::vector<Point> points = grid.gauss_points(layout.curved_cell(slot));
        for (std::size_t q = 0, lane = slot % lanes; q < points.size(); ++q)
          values[q * lanes + lane] = f(points[q]);
      }
      else if (f.uses_position())
        add_by_cells(space, slot, grid.interior_class(), f, problem.coefficients, quadrature, load);
      else
        values[slot % lanes] = f({});
    if (has_gauss_points || local_largest(values) > 0)
      layout.kernels().add_load(space.n(), space.shape(b, room, problem.coefficients.is_axisymmetric()),
                                {values.data(), has_gauss_points ? 2 : 0}, space.batch(load, b));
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

Vector integrals_by_patch(const PatchSpace &space, const CellField &density, const bool is_axisymmetric)
{
  Vector integrals = space.zeros();
  Vector room;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
    space.layout().kernels().add_load(space.n(), space.shape(b, room, is_axisymmetric), density.in_batch(b),
                                      space.batch(integrals, b));
  for (std::size_t slot = space.layout().n_patches(); slot < space.n_batches() * space.layout().lanes(); ++slot)
    space.fill_patch(integrals, slot, [](const Position & /*at*/) { return 0; });
  return integrals;
}

Vector sources_by_patch(const PatchSpace &space, const Problem &problem, std::vector<double> &through_boundary)
{
  through_boundary.assign(problem.boundary.n_labels(), 0);
  const Mesh &patch_mesh = space.layout().patch_mesh();
  Vector load = space.zeros();
  space.communicator().agree_on_errors(
      [&]
      {
        add_sources(space, problem, load);
        CellQuadrature quadrature(patch_mesh.type.face_type(), 2);
        for (const BoundaryFace &face : patch_mesh.boundary)
          if (const Expression *flux = problem.boundary.flux(face.label);
              flux != nullptr && space.layout().is_mine(face.cell))
            through_boundary[face.label] +=
                add_by_cells(space, space.layout().slot_of(face.cell), patch_mesh.type.face_vertices(face.face),
                             *flux, problem.coefficients, quadrature, load);
      });
  return load;
}

Vector complete_load(const PatchMatrix &matrix, const BoundaryConditions &boundary, Vector sources)
{
  if (!boundary.is_homogeneous())
    matrix.space().communicator().agree_on_errors([&] { subtract_lifting(matrix, boundary, sources); });
  matrix.space().complete_sums(sources);
  return sources;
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
      const CurvedCell patch = value.uses_position() ? space.layout().curved_cell(slot) : CurvedCell{};
      grid.for_each_node_in_class(node_class,
                                  [&](const Position &at) {
                                    visit(space.index(slot, grid.node(at)),
                                          value(value.uses_position() ? grid.point(patch, at) : Point()));
                                  });
    }
}
} // namespace strata
