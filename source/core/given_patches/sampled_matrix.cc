#include "given_patches/sampled_matrix.h"

#include "patches/high_order_batch.h"

namespace strata
{
namespace
{
using Tangents = std::array<Point, 3>;

/// A mapping finds them from differences of coordinates, which costs some digits.
bool are_alike(const Tangents &a, const Tangents &b)
{
  const auto is_close = [&](const unsigned d)
  {
    const Point change = difference(a[d], b[d]);
    return inner_product(change, change) <= 1e-24 * inner_product(a[d], a[d]);
  };
  return is_close(0) && is_close(1) && is_close(2);
}

Cell parallelepiped(const CellType type, const Tangents &tangents, const double length)
{
  Cell cell{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    for (unsigned d = 0; d < type.dimension; ++d)
      add_scaled(cell.vertices[v], contains(v, d) ? length : 0, tangents[d]);
  return cell;
}

/// Turns the metric of each point into CellMaps::sampled. Its unit is that of the first point.
void describe_sampled_cells(const std::size_t lanes, const std::size_t n_points, const Vector &metrics,
                            BatchMatrix &batch)
{
  const auto at = [&](const Vector &table, const std::size_t width, const std::size_t point, const std::size_t i)
  { return table[(table.size() > width * lanes ? point * width * lanes : 0) + i]; };
  batch.maps = kernels::CellMaps::sampled;
  for (std::size_t i = 0; i < 7 * lanes; ++i)
    batch.stencils.push_back(metrics[i < lanes ? i : lanes + i % lanes]);
  const bool has_reaction = local_largest(batch.reaction) > 0;
  Vector reaction(has_reaction ? n_points * lanes : lanes);
  batch.anisotropy.resize(6 * n_points * lanes);
  for (std::size_t point = 0; point < n_points; ++point)
  {
    for (std::size_t lane = 0; has_reaction && lane < lanes; ++lane)
      reaction[point * lanes + lane] =
          at(batch.reaction, 1, point, lane) * at(metrics, 7, point, lane) / batch.stencils[lane];
    for (std::size_t i = 0; i < 6 * lanes; ++i)
      batch.anisotropy[6 * lanes * point + i] = at(metrics, 7, point, lanes + i) / batch.stencils[lanes + i];
  }
  batch.reaction = std::move(reaction);
}

BatchMatrix sample_batch(const PatchSpace &space, const std::size_t b, const CellSampler &sample)
{
  const PatchLayout &layout = space.layout();
  const unsigned dimension = space.tiling().dimension;
  const PatchTiling cells{dimension, space.n() / space.degree()};
  const std::size_t in_cell = PatchTiling{dimension, space.degree()}.n_nodes(),
                    n_points = cells.n_cells() * in_cell;
  BatchMatrix batch{kernels::Form::high_order, {}};
  Vector metrics;
  LaneTable diffusion(batch.diffusion, layout.lanes(), 1), reaction(batch.reaction, layout.lanes(), 1),
      shapes(metrics, layout.lanes(), 7);
  std::vector<Cell> patches;
  bool is_affine = layout.batches()[b].is_affine;
  for (std::size_t lane = 0; lane < layout.lanes(); ++lane)
  {
    const Tangents first = sample(layout.slot_in(b, lane), 0).tangents.front();
    patches.push_back(parallelepiped(cells.type(), first, cells.n));
    std::array<double, 7> shape{};
    for (std::size_t cell = 0, point = 0; cell < cells.n_cells(); ++cell)
    {
      const CellSamples &samples = sample(layout.slot_in(b, lane), cell);
      for (std::size_t q = 0; q < in_cell; ++q, ++point)
      {
        if (q < samples.tangents.size())
        {
          const bool is_like_first = are_alike(first, samples.tangents[q]);
          is_affine = is_affine && is_like_first;
          const Metric metric(is_like_first ? first : samples.tangents[q], dimension);
          shape[0] = metric.volume;
          std::copy(metric.entries.begin(), metric.entries.end(), shape.begin() + 1);
        }
        shapes.set(lane, point, n_points, shape.data());
        diffusion.set(lane, point, n_points, &samples.diffusion[q]);
        reaction.set(lane, point, n_points, &samples.reaction[q]);
      }
    }
  }
  is_affine ? describe_affine_cells(space, patches, batch)
            : describe_sampled_cells(layout.lanes(), n_points, metrics, batch);
  return batch;
}
} // namespace

GivenMatrix sample_matrix(const PatchSpacePtr &space, const CellSampler &sample)
{
  std::vector<BatchMatrix> batches;
  space->communicator().agree_on_errors(
      [&]
      {
        for (std::size_t b = 0; b < space->n_batches(); ++b)
          batches.push_back(sample_batch(*space, b, sample));
      });
  auto matrix = std::make_shared<const PatchMatrix>(space, std::move(batches));
  // At degree 1 stencils are faster, and the Galerkin product onto the same nodes gives them.
  if (space->degree() == 1)
    matrix = std::make_shared<const PatchMatrix>(space, *matrix);
  Vector row_sums = space->zeros();
  matrix->apply(space->constant(1), row_sums);
  return {matrix, matrix->diagonal(), row_sums};
}
} // namespace strata
