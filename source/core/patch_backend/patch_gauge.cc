#include "patch_backend/patch_system.h"

#include "mesh/probes.h"
#include "patch_backend/high_order.h"
#include "patch_backend/patch_faces.h"
#include "patch_backend/patch_load.h"

namespace strata
{
namespace
{
std::vector<NodeWeight> probe_weights(const PatchSpace &space, const std::vector<Point> &probes)
{
  const PatchLayout &layout = space.layout();
  const PatchTiling &tiling = space.tiling();
  ProbeFinder finder(probes);
  for (std::size_t slot = 0; !probes.empty() && slot < layout.n_patches(); ++slot)
    finder.offer(layout.curved_cell(slot), slot);

  std::vector<NodeWeight> weights;
  for (const std::size_t k : finder.own_points(space.communicator()))
  {
    const ProbeFinder::Place &place = finder.places()[k];
    if (space.degree() > 1)
    {
      const std::vector<NodeWeight> own = high_order_weights_at(space, place.cell, place.reference, k);
      weights.insert(weights.end(), own.begin(), own.end());
      continue;
    }
    const Cell in_patch = descendant_around(tiling.type(), place.reference, std::ilogb(tiling.n));
    const auto values = shape_values_at(layout.curved_cell(place.cell).part(in_patch).straight, probes[k]);
    for (unsigned v = 0; v < tiling.type().n_vertices(); ++v)
    {
      PatchTiling::Position at{};
      for (unsigned d = 0; d < tiling.dimension; ++d)
        at[d] = static_cast<int>(std::lround(in_patch.vertices[v][d] * tiling.n));
      weights.push_back({space.index(place.cell, tiling.node(at)), static_cast<unsigned>(k), values[v]});
    }
  }
  return weights;
}

/// Every sum here is linear in the parts that the patches hold, so none of those is completed.
class PatchGauge final : public Gauge
{
public:
  PatchGauge(const PatchSystem &system, const std::vector<Point> &probes)
      : Gauge(system.stiffness->space(), system.problem->is_singular()),
        system(system),
        patches(system.stiffness->space()),
        n_probes(probes.size()),
        at_probes(probe_weights(patches, probes)),
        measures(system.measures()),
        volume(local_sum(measures)),
        reactions(system.reaction_integrals())
  {
    patches.communicator().agree_on_errors(
        [&] { boundary.emplace(system.faces.value(), *system.problem, system.junctions); });
  }

private:
  /// They lose the offset.
  const Vector &with_dirichlet_values(const Vector &x, const double offset = 0)
  {
    if (system.problem->boundary.is_homogeneous() && offset == 0)
      return x;
    values = x;
    for_each_dirichlet_value(patches, system.problem->boundary,
                             [&](const std::size_t index, const double value) { values[index] = value - offset; });
    return values;
  }

  GaugeReading read(const Vector &x, const double offset) override
  {
    const Vector &u = with_dirichlet_values(x, offset);
    GaugeReading reading = system.of_load;
    SolutionFigures &figures = reading.figures;
    const std::size_t lanes = patches.layout().lanes(), n_full = patches.layout().n_patches() / lanes;
    reading.add_range(u.data(), patches.batch(u, n_full));
    for (const double *node = patches.batch(u, n_full); node != u.data() + u.size(); node += lanes)
      reading.add_range(node, node + patches.layout().n_patches() % lanes);
    figures.mean = local_dot(measures, u);
    reading.volume = volume;
    figures.probes.resize(n_probes);
    add_weighted(at_probes, u, figures.probes);

    reading.surplus -= boundary->add_to(figures.flows, u, offset, system.inflows);
    reading.surplus -= reactions.empty() ? 0 : local_dot(reactions, u) + offset * local_sum(reactions);
    drain_products(u, reading);
    if (offset != 0 && !system.outlets.empty() &&
        (!reactions.empty() || system.problem->boundary.has_robin_part()))
      reading.drain(system.outlets, row_sums ? *row_sums : row_sums.emplace(system.row_sums()), -offset);
    return reading;
  }

  PartFigures read_parts(const Vector &x) override
  {
    const Vector &u = with_dirichlet_values(x);
    const PatchLayout &layout = patches.layout();
    const PatchTiling &tiling = patches.tiling();
    const std::size_t lanes = layout.lanes();
    std::vector<PartValues> materials(system.problem->materials.n_labels());
    for (std::size_t b = 0; b < patches.n_batches(); ++b)
    {
      // The places are sought only in a patch that has an extreme so far.
      Vector lows(lanes, HUGE_VAL), highs(lanes, -HUGE_VAL), sizes(lanes, 0), integrals(lanes, 0);
      for (std::size_t first = b * patches.batch_size(); first < (b + 1) * patches.batch_size(); first += lanes)
        for (std::size_t lane = 0; lane < lanes; ++lane)
        {
          lows[lane] = std::min(lows[lane], u[first + lane]);
          highs[lane] = std::max(highs[lane], u[first + lane]);
          sizes[lane] += measures[first + lane];
          integrals[lane] += measures[first + lane] * u[first + lane];
        }
      for (std::size_t lane = 0, slot = b * lanes; lane < lanes && slot < layout.n_patches(); ++lane, ++slot)
      {
        PartValues &part = materials[layout.material(slot)];
        part.size += sizes[lane];
        part.integral += integrals[lane];
        if (lows[lane] > part.minimum && highs[lane] < part.maximum)
          continue;
        const CurvedCell patch = layout.curved_cell(slot);
        const double *first = &u[patches.index(slot, 0)];
        tiling.for_each_node(
            [&](const PatchTiling::Position &at)
            {
              if (const double value = first[tiling.node(at) * lanes]; value == lows[lane] || value == highs[lane])
                part.offer(value, [&] { return tiling.point(patch, at); });
            });
      }
    }
    return {materials, boundary_values(system.faces.value(), *system.problem, u)};
  }

  /// The rows of Au at the Dirichlet nodes, from the batches that have any.
  void drain_products(const Vector &u, GaugeReading &reading)
  {
    const std::size_t size = patches.batch_size();
    std::vector<NodeWeight> in_batch;
    for (auto outlet = system.outlets.begin(); outlet != system.outlets.end(); in_batch.clear())
    {
      const std::size_t b = outlet->node / size;
      for (; outlet != system.outlets.end() && outlet->node / size == b; ++outlet)
        in_batch.push_back({outlet->node - b * size, outlet->target, outlet->weight});
      products.resize(size);
      patches.passes().apply(patches.n(), system.stiffness->stencils(b), patches.batch(u, b), products.data());
      reading.drain(in_batch, products, -1);
    }
  }

  GaugeReading read_stored_heat(const Vector &x, Vector &at_unknowns) override
  {
    if (!mass)
      mass = system.capacity_matrix();
    const Vector &u = with_dirichlet_values(x);
    GaugeReading reading;
    reading.figures.flows.resize(system.of_load.figures.flows.size());
    mass->apply_by_patch(u, at_unknowns);
    reading.surplus = local_sum(at_unknowns);
    reading.drain(system.outlets, at_unknowns, 1);
    patches.complete_sums(at_unknowns);
    return reading;
  }

  const PatchSystem &system;
  const PatchSpace &patches;
  std::size_t n_probes;
  std::vector<NodeWeight> at_probes;
  std::optional<BoundaryFlows> boundary;

  /// (1, psi_i), their sum, and (c, psi_i) if there is a reaction.
  Vector measures;
  double volume;
  Vector reactions;
  /// With the Robin terms, once an offset needs them.
  std::optional<Vector> row_sums;
  std::shared_ptr<const PatchMatrix> mass;
  Vector values, products;
};
} // namespace

std::unique_ptr<Gauge> make_patch_gauge(const PatchSystem &system, const std::vector<Point> &probes)
{
  return std::make_unique<PatchGauge>(system, probes);
}
} // namespace strata
