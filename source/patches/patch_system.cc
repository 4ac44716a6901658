#include "patches/patch_system.h"

#include "discretization/data_range.h"
#include "patches/patch_elements.h"
#include "patches/patch_faces.h"
#include "patches/patch_load.h"

#include <numeric>

namespace strata
{
double sum_of_all(const Vector &values)
{
  constexpr std::size_t block_size = 1024;
  double sum = 0;
  for (std::size_t first = 0; first < values.size(); first += block_size)
    sum += std::reduce(values.data() + first, values.data() + std::min(first + block_size, values.size()));
  return sum;
}

void PatchSystem::set_load(const Problem &data)
{
  GaugeReading reading;
  Vector partial_sums = sources(data, reading.figures.flows);
  for (double &flow : reading.figures.flows)
    flow = -flow;
  reading.surplus = sum_of_all(partial_sums);
  reading.drain(outlets, partial_sums, 1);
  load = complete_load(*stiffness, data.boundary, std::move(partial_sums));
  of_load = std::move(reading);
  problem = &data;
}

Vector PatchSystem::sources(const Problem &data, std::vector<double> &through_boundary) const
{
  if (space->degree() == 1)
    return sources_by_patch(*space, data, through_boundary);
  through_boundary.assign(data.boundary.n_labels(), 0);
  const PatchLayout &layout = space->layout();
  Vector sums;
  const auto add_flux = [&](const BoundaryFace &face, const Expression &flux)
  {
    SidePoints side(*space, {static_cast<MeshIndex>(layout.slot_of(face.cell)), face.face, face.label},
                    data.coefficients);
    for (std::size_t q = 0; q < side.points.size(); ++q)
      through_boundary[face.label] += side.weights[q] *= flux(side.points[q]);
    side.spread([&](const std::size_t place, const double amount) { sums[place] += amount; });
  };
  space->communicator().agree_on_errors(
      [&]
      {
        sums = element_integrals_by_patch(*stiffness,
                                          {[&](const Point &point, const Label material)
                                           { return data.source.on(material)(point); },
                                           data.source.uses_position()},
                                          data.coefficients);
        for (const BoundaryFace &face : layout.patch_mesh().boundary)
          if (const Expression *flux = data.boundary.flux(face.label);
              flux != nullptr && layout.is_mine(face.cell))
            add_flux(face, *flux);
      });
  return sums;
}

Vector PatchSystem::measures() const
{
  const Coefficients &coefficients = first_problem->coefficients;
  if (space->degree() == 1)
    return integrals_by_patch(*space, CellField(space, 1), coefficients.is_axisymmetric());
  return element_integrals_by_patch(
      *stiffness, {[](const Point & /*point*/, Label /*material*/) { return 1; }, false}, coefficients);
}

Vector PatchSystem::reaction_integrals() const
{
  const Coefficients &coefficients = first_problem->coefficients;
  if (!coefficients.has_reaction())
    return {};
  if (space->degree() == 1)
    return integrals_by_patch(*space, *reaction, coefficients.is_axisymmetric());
  return element_integrals_by_patch(*stiffness,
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
  for (const NodeWeight &term : robin_weights(*space, *problem))
    sums[term.node] += term.weight;
  return sums;
}

std::shared_ptr<const PatchMatrix> PatchSystem::capacity_matrix() const
{
  if (space->degree() == 1)
    return std::make_shared<PatchMatrix>(space, CellField(space, 0), *capacity,
                                         PatchTerms{first_problem->coefficients.is_axisymmetric()});
  std::shared_ptr<const PatchMatrix> matrix;
  DataRange unused;
  space->communicator().agree_on_errors(
      [&] { matrix = std::make_shared<PatchMatrix>(space, *first_problem, true, unused); });
  return matrix;
}
} // namespace strata
