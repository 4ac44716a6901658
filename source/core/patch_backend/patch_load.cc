#include "patch_backend/patch_load.h"

#include "discretization/cell_quadrature.h"
#include "discretization/narrow_data.h"
#include "patch_backend/patch_faces.h"

namespace strata
{
namespace
{
using Position = PatchTiling::Position;

/// Adds (density, psi_i) over a simplex, a cell at a time.
void add_by_cells(const PatchSpace &space, const std::size_t slot, const Expression &density,
                  const Coefficients &coefficients, CellQuadrature &quadrature, Vector &load)
{
  double *first = &load[space.index(slot, 0)];
  for_each_cell_of(space, slot, space.tiling().interior_class(),
                   [&](const Cell &cell, const PatchTiling::CellVertices &at)
                   {
                     std::array<double, most_cell_vertices> integrals{};
                     for (const QuadraturePoint &point : quadrature.on_simplex(cell))
                     {
                       const double amount =
                           point.weight * coefficients.turn_at(point.position) * density(point.position);

                       for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
                         integrals[v] += amount * point.values[v];
                     }
                     for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
                       first[space.tiling().node(at[v]) * space.layout().lanes()] += integrals[v];
                   });
}

void add_sources(const PatchSpace &space, const Problem &problem, Vector &load)
{
  const PatchLayout &layout = space.layout();
  const PatchTiling &tiling = space.tiling();
  const std::size_t lanes = layout.lanes();
  const auto source = [&](const std::size_t slot) -> const Expression &
  { return problem.source.on(layout.material(slot)); };
  CellQuadrature quadrature(tiling.type(), 2);
  Vector values, room;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const std::size_t end = std::min((b + 1) * lanes, layout.n_patches());
    bool has_gauss_points = false;
    for (std::size_t slot = b * lanes; slot < end; ++slot)
      has_gauss_points = has_gauss_points || (tiling.is_cube() && source(slot).uses_position());
    values.assign(has_gauss_points ? lanes * tiling.n_cells() << tiling.dimension : lanes, 0);
    for (std::size_t slot = b * lanes; slot < end; ++slot)
      if (const Expression &f = source(slot); has_gauss_points)
      {
        const std::vector<Point> points = tiling.gauss_points(layout.curved_cell(slot));
        for (std::size_t q = 0, lane = slot % lanes; q < points.size(); ++q)
          values[q * lanes + lane] = f(points[q]);
      }
      else if (f.uses_position())
        add_by_cells(space, slot, f, problem.coefficients, quadrature, load);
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

Vector sources_by_patch(const PatchSpace &space, const Problem &problem)
{
  Vector load = space.zeros();
  add_sources(space, problem, load);
  return load;
}

void add_narrow_sources(const PatchSpace &space, const BoundaryFaces &faces, const Problem &problem, Vector &load)
{
  NarrowData narrow(DensityRegion::of_source(faces.coarse_mesh, faces.refinements, problem), problem.coefficients,
                    space.degree());
  const int n_cells = space.n() / space.degree();
  std::vector<std::size_t> nodes;
  for (std::size_t slot = 0; narrow.may_be_narrow() && slot < space.layout().n_patches(); ++slot)
  {
    const CurvedCell patch = space.layout().curved_cell(slot);
    const Expression &f = problem.source.on(space.layout().material(slot));
    // The part has so many cells a side. Those of a distorted one may be larger than their share.
    const std::function<void(const CellPart &, int)> descend = [&](const CellPart &part, const int n)
    {
      const Cell &place = part.place;
      if (n > 1)
      {
        const BoundingBox box = part.bounds();
        const bool is_resolved = narrow.is_resolved(f, box, times(2.0 / n, half_widths(box)));
        for (unsigned child = 0; !is_resolved && child < place.type.n_children(); ++child)
          descend(part.child(child), n / 2);
        return;
      }
      PatchTiling::CellVertices vertices{};
      for (unsigned v = 0; v < place.type.n_vertices(); ++v)
        for (unsigned d = 0; d < 3; ++d)
          vertices[v][d] = static_cast<int>(std::lround(place.vertices[v][d] * n_cells));
      const PatchCell cell{space, slot, vertices};
      cell.find_nodes(faces.basis, nodes);
      narrow.add_correction(CellPart::whole(cell.geometry(patch)), f, faces.basis,
                            [&](const std::size_t node, const double amount) { load[nodes[node]] += amount; });
    };
    descend(CellPart::whole(patch), n_cells);
  }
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
  const PatchTiling &tiling = space.tiling();
  for (std::size_t slot = 0; slot < space.layout().n_patches(); ++slot)
    for (unsigned node_class = 0; node_class < tiling.n_classes(); ++node_class)
    {
      const DirichletEntry entry = space.layout().dirichlet_entry(slot, node_class);
      if (entry == not_dirichlet)
        continue;
      const Expression &value = boundary.dirichlet_value(entry);
      const CurvedCell patch = value.uses_position() ? space.layout().curved_cell(slot) : CurvedCell{};
      tiling.for_each_node_in_class(node_class,
                                    [&](const Position &at) {
                                      visit(space.index(slot, tiling.node(at)),
                                            value(value.uses_position() ? tiling.point(patch, at) : Point()));
                                    });
    }
}
} // namespace strata
