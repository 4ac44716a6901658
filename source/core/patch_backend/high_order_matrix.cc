#include "base/ranges.h"
#include "discretization/data_range.h"
#include "patch_backend/high_order.h"
#include "patch_backend/patch_faces.h"
#include "patches/high_order_batch.h"

#include <utility>

namespace strata
{
namespace
{
using kernels::CellMaps;

std::vector<std::size_t> slots_of(const PatchLayout &layout, const std::size_t b)
{
  std::vector<std::size_t> slots(layout.lanes());
  for (std::size_t lane = 0; lane < slots.size(); ++lane)
    slots[lane] = layout.slot_in(b, lane);
  return slots;
}

void sample_coefficients(const PatchSpace &space, const std::vector<std::size_t> &slots,
                         const Coefficients &coefficients, const bool is_capacity, const Vector &solution,
                         DataRange &range, BatchMatrix &batch)
{
  const PatchLayout &layout = space.layout();
  const bool varies = !coefficients.are_constant_by_material() || coefficients.is_axisymmetric();
  LaneTable diffusion(batch.diffusion, slots.size(), 1), reaction(batch.reaction, slots.size(), 1),
      anisotropy(batch.anisotropy, slots.size(), 6);
  for (std::size_t lane = 0; lane < slots.size(); ++lane)
  {
    const Label material = layout.material(slots[lane]);
    const std::vector<Point> points =
        varies ? high_order_gauss_points(space, slots[lane]) : std::vector{layout.cell(slots[lane]).centre()};
    const std::vector<double> u = coefficients.use_solution() && !solution.empty()
                                      ? high_order_gauss_values(space, slots[lane], solution)
                                      : std::vector<double>();
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      if (!u.empty())
        coefficients.set_solution(u[q]);
      const CellTerms terms = is_capacity ? CellTerms{{0, coefficients.capacity_at(points[q], material)}}
                                          : coefficients.terms_at(points[q], material);
      if (coefficients.is_anisotropic() && !is_capacity)
      {
        anisotropy.set(lane, q, points.size(), terms.anisotropy.entries.data());
        range.add_cell(terms, space.tiling().dimension);
      }
      else if (!is_capacity)
        range.add_cell(terms.scalars);
      const double turn = coefficients.turn_at(points[q]);
      const double omega = turn * terms.scalars.diffusion, c = turn * terms.scalars.reaction;
      diffusion.set(lane, q, points.size(), &omega);
      reaction.set(lane, q, points.size(), &c);
    }
  }
}

/// A constant anisotropy becomes a change of coordinates.
std::vector<Cell> isotropic_patches(const PatchLayout &layout, const std::vector<std::size_t> &slots,
                                    const Vector &anisotropies)
{
  std::vector<Cell> patches;
  for (std::size_t lane = 0; lane < slots.size(); ++lane)
  {
    CoefficientTensor anisotropy;
    for (std::size_t e = 0; e < anisotropies.size() / slots.size(); ++e)
      anisotropy.entries[e] = anisotropies[e * slots.size() + lane];
    patches.push_back(in_isotropic_coordinates(layout.cell(slots[lane]), anisotropy));
  }
  return patches;
}

/// The coefficients of the patches' maps, from their values at two or three points a direction.
Vector map_coefficients(const PatchSpace &space, const std::vector<std::size_t> &slots, const bool is_curved)
{
  const unsigned dimension = space.tiling().dimension;
  const std::vector<double> ticks = is_curved ? std::vector{0.0, 0.5, 1.0} : std::vector{0.0, 1.0};
  const double width = 1.0 * space.degree() / space.n();
  Vector all;
  for (std::size_t lane = 0; lane < slots.size(); ++lane)
  {
    // Differences from the first vertex keep their digits far from the origin.
    CurvedCell patch = space.layout().curved_cell(slots[lane]);
    for (unsigned v = patch.straight.type.n_vertices(); v-- > 0;)
      patch.straight.vertices[v] = difference(patch.straight.vertices[v], patch.straight.vertices[0]);
    std::vector<Point> f = PatchTiling::map_ticks(patch, ticks);
    for (std::size_t stride = 1; stride < f.size(); stride *= ticks.size())
      for (std::size_t i = 0; i < f.size(); ++i)
        for (unsigned c = 0; c < dimension && i / stride % ticks.size() == 0; ++c)
        {
          const double first = f[i][c], second = f[i + stride][c], last = f[i + (ticks.size() - 1) * stride][c];
          f[i + stride][c] = width * (is_curved ? 4 * second - 3 * first - last : last - first);
          if (is_curved)
            f[i + 2 * stride][c] = width * width * 2 * (first - 2 * second + last);
        }
    all.resize(f.size() * dimension * slots.size());
    for (std::size_t i = 0; i < f.size() * dimension; ++i)
      all[i * slots.size() + lane] = f[i / dimension][i % dimension];
  }
  return all;
}

void add_robin_side(const PatchSpace &space, const BoundaryFace &side, const Problem &problem,
                    const Vector &solution, Vector &factors)
{
  const std::size_t lanes = space.layout().lanes();
  const SidePoints on_side(space, side, problem.coefficients);
  factors.resize(on_side.points.size() * lanes);
  for (std::size_t q = 0; q < on_side.points.size(); ++q)
  {
    if (std::vector<double> u{0}; !solution.empty())
    {
      add_weighted(high_order_weights_at(space, side.cell, on_side.references[q], 0), solution, u);
      problem.coefficients.set_solution(u.front());
    }
    factors[q * lanes + side.cell % lanes] +=
        on_side.weights[q] * problem.boundary.robin(side.label)->transfer_at(on_side.points[q]);
  }
}
} // namespace

std::shared_ptr<const PatchMatrix> high_order_matrix(const PatchSpacePtr &space, const Problem &problem,
                                                     const bool is_capacity, DataRange &range,
                                                     const Vector &solution)
{
  std::vector<BatchMatrix> batches(space->n_batches(), {kernels::Form::high_order, {}});
  const PatchLayout &layout = space->layout();
  const auto faces = robin_faces(layout, problem.boundary);
  for (std::size_t b = 0; b < batches.size(); ++b)
  {
    BatchMatrix &batch = batches[b];
    const Batch &shape = layout.batches()[b];
    const std::vector<std::size_t> slots = slots_of(layout, b);
    sample_coefficients(*space, slots, problem.coefficients, is_capacity, solution, range, batch);
    if (shape.is_affine && !shape.is_curved && batch.anisotropy.size() <= 6 * slots.size())
      describe_affine_cells(*space, isotropic_patches(layout, slots, std::exchange(batch.anisotropy, {})), batch);
    else
    {
      batch.maps = shape.is_curved ? CellMaps::quadratic : CellMaps::multilinear;
      batch.stencils = map_coefficients(*space, slots, shape.is_curved);
    }
    for (std::size_t f = 0; !is_capacity && f < faces[b].size(); ++f)
      add_robin_side(*space, faces[b][f], problem, solution, batch.robin[faces[b][f].face]);
  }
  return std::make_shared<PatchMatrix>(space, std::move(batches));
}
} // namespace strata
