#include "patch_backend/patch_system.h"

#include "discretization/data_range.h"
#include "patch_backend/high_order.h"
#include "patch_backend/patch_faces.h"
#include "patch_backend/patch_load.h"

namespace strata
{
void PatchSystem::set_load(const Problem &data)
{
  Sources made = sources(data);
  GaugeReading reading;
  reading.figures.flows.resize(data.boundary.n_labels());
  reading.surplus = made.of_source;
  reading.drain(outlets, made.partial_sums, 1);
  load = complete_load(*stiffness, data.boundary, std::move(made.partial_sums));
  of_load = std::move(reading);
  of_source = made.of_source;
  inflows = std::move(made.inflows);
  problem = &data;
}

PatchSystem::Sources PatchSystem::sources(const Problem &data) const
{
  Sources made{};
  Vector &sums = made.partial_sums;
  const Density f{[&](const Point &point, const Label material) { return data.source.on(material)(point); },
                  data.source.uses_position()};
  space->communicator().agree_on_errors(
      [&]
      {
        sums = space->degree() == 1 ? sources_by_patch(*space, data)
                                    : high_order_integrals_by_patch(*stiffness, f, data.coefficients);
        add_narrow_sources(*space, faces.value(), data, sums);
        made.of_source = local_sum(sums);
        made.inflows = add_fluxes(faces.value(), data,
                                  [&](const std::size_t node, const double amount) { sums[node] += amount; });
      });
  return made;
}

Vector PatchSystem::measures() const
{
  const Coefficients &coefficients = first_problem->coefficients;
  if (space->degree() == 1)
    return integrals_by_patch(*space, CellField(space, 1), coefficients.is_axisymmetric());
  return high_order_integrals_by_patch(
      *stiffness, {[](const Point & /*point*/, Label /*material*/) { return 1; }, false}, coefficients);
}

Vector PatchSystem::reaction_integrals() const
{
  const Coefficients &coefficients = first_problem->coefficients;
  if (!coefficients.has_reaction())
    return {};
  if (space->degree() == 1)
    return integrals_by_patch(*space, *reaction, coefficients.is_axisymmetric());
  return high_order_integrals_by_patch(*stiffness,
                                       {[&](const Point &point, const Label material)
                                        { return coefficients.terms_at(point, material).scalars.reaction; },
                                        !coefficients.are_constant_by_material()},
                                       coefficients);
}

Vector PatchSystem::row_sums() const
{
  Vector sums = reaction_integrals();
  if (problem->boundary.has_robin_part())
    sums.resize(space->local_size());
  for (const NodeWeight &term : robin_weights(faces.value(), *problem))
    sums[term.node] += term.weight;
  return sums;
}

std::shared_ptr<const PatchMatrix> PatchSystem::capacity_matrix() const
{
  if (space->degree() == 1)
    return std::make_shared<PatchMatrix>(
        space, CellField(space, 0), *capacity,
        PatchTerms{
            first_problem->coefficients.is_axisymmetric(), {}, {}, first_problem->coefficients.lumps_mass()});
  std::shared_ptr<const PatchMatrix> matrix;
  DataRange unused;
  space->communicator().agree_on_errors([&] { matrix = high_order_matrix(space, *first_problem, true, unused); });
  return matrix;
}

std::unique_ptr<const CellNodes> make_cell_nodes(const PatchSystem &system)
{
  const PatchSpace &space = *system.space;
  const auto values = [&](Vector x)
  {
    set_dirichlet_values(space, system.problem->boundary, x);
    return x;
  };
  const auto collect = [&](Vector sums)
  {
    std::vector<double> at_dirichlet(system.problem->boundary.n_labels());
    add_weighted(system.outlets, sums, at_dirichlet);
    space.complete_sums(sums);
    return NodalLoad{std::move(sums), std::move(at_dirichlet)};
  };
  return std::make_unique<CellNodes>(CellNodes{
      space.tiling().type(), static_cast<unsigned>(space.degree()), space.local_size(),
      [&](const CellNodes::Visitor &visit) { for_each_element(space, visit); }, values, collect,
      [&system, collect] { return collect(film_sums_at_nodes(*system.faces, *system.problem)).at_unknowns; }});
}
} // namespace strata
