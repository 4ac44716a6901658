#include "patches/batching.h"

#include "patches/high_order_batch.h"

#include <cmath>

#include <cstring>
#include <numeric>

namespace strata
{
namespace
{
using kernels::Form;

/// Calls visit(place in single precision, place in a Vector, lanes) for each node of each batch of the layout.
template <typename Visitor>
void for_each_half(const BatchedSpace<float> &space, const Visitor &visit)
{
  with_lanes(space.batching.layout.lanes(),
             [&](const auto lanes)
             {
               const std::size_t size = space.space.batch_size();
               for (std::size_t b = 0; b < space.n_batches; ++b)
               {
                 const BatchGroup group = space.batching.groups[b];
                 for (std::size_t i = 0; i < size; i += lanes)
                 {
                   visit(2 * (b * size + i), group.first * size + i, lanes);
                   if (group.count > 1)
                     visit(2 * (b * size + i) + lanes, (group.first + 1) * size + i, lanes);
                 }
               }
             });
}

/// Some values of one batch. There may be none, or fewer than its partner has, which then repeat.
struct Half
{
  const double *values;
  std::size_t count;
};

/// The values of a group side by side, times a factor. Without a partner the first batch repeats, or else has
/// zeros beside it.
template <typename HalfOf>
Values<float> joined(const BatchGroup group, const std::size_t n_lanes, const double factor, const HalfOf &half_of,
                     const bool repeats = true)
{
  const Half halves[2] = {half_of(group.first),
                          group.count > 1 || repeats ? half_of(group.first + group.count - 1) : Half{}};
  const std::size_t count = std::max(halves[0].count, halves[1].count);
  Values<float> all(2 * count * n_lanes);
  with_lanes(n_lanes,
             [&](const auto lanes)
             {
               for (std::size_t h = 0; h < 2; ++h)
                 for (std::size_t first = 0; halves[h].count > 0 && first < count; first += halves[h].count)
                   for (std::size_t i = 0; i < halves[h].count; ++i)
                     for (std::size_t lane = 0; lane < lanes; ++lane)
                       all[(2 * (first + i) + h) * lanes + lane] =
                           static_cast<float>(factor * halves[h].values[i * lanes + lane]);
             });
  return all;
}

template <typename Number>
Values<Number> spread_over_nodes(const PatchTiling &tiling, const std::size_t lanes, const Number *by_class)
{
  Values<Number> by_node;
  tiling.for_each_node(
      [&](const PatchTiling::Position &at)
      {
        by_node.insert(by_node.end(), by_class + tiling.class_of(at) * lanes,
                       by_class + (tiling.class_of(at) + 1) * lanes);
      });
  return by_node;
}

bool can_join(const BatchMatrix &a, const BatchMatrix &b, const std::size_t lanes)
{
  return a.form == b.form && a.maps == b.maps && has_alike_cells(a, lanes) == has_alike_cells(b, lanes);
}

/// The copy of one group's matrix. Lengths count in cells, so that no number is far from 1 for the sake of a
/// user's units.
class GroupCopier
{
public:
  GroupCopier(const PatchMatrix &matrix, const BatchGroup group, const double unit,
              std::vector<Values<float>> &copies, std::vector<std::shared_ptr<float>> &loans)
      : matrix(matrix),
        group(group),
        unit(unit),
        copies(copies),
        loans(loans),
        lanes(matrix.space().layout().lanes()),
        dimension(matrix.space().tiling().dimension),
        length(matrix.space().layout().first_patch().diameter() / matrix.space().n()),
        of_stiffness(std::pow(length, 2.0 - dimension)),
        of_mass(std::pow(length, -1.0 * dimension))
  {
  }

  kernels::StencilsOf<float> copy()
  {
    const Form form = matrix.in_batch(group.first).form;
    if (form == Form::uniform)
      return {form, made_by(&GroupCopier::uniform_with_row_sums)};
    if (form == Form::stored)
      return {form, stored_with_row_sums()};

    if (matrix.in_batch(group.first).maps == kernels::CellMaps::matrices)
      return {form, copy_of(std::mem_fn(&BatchMatrix::stencils), 1 / unit), {}, {}, {kernels::CellMaps::matrices}};

    const auto field_of =
        [&](const Vector BatchMatrix::*member, const double factor, const std::size_t n_entries = 1)
    {
      const float *values = copy_of(std::mem_fn(member), factor);
      return kernels::FieldOf<float>{values, copies.back().size() > 2 * lanes * n_entries ? 1 : 0};
    };
    const float *values = made_by(&GroupCopier::scaled_shape);
    kernels::StencilsOf<float> stencils{form, values, field_of(&BatchMatrix::diffusion, 1 / (unit * of_stiffness)),
                                        field_of(&BatchMatrix::reaction, 1 / (unit * of_mass))};
    stencils.high_order = {matrix.in_batch(group.first).maps, field_of(&BatchMatrix::anisotropy, 1, 6)};
    for (std::size_t side = 0; side < 2 * dimension; ++side)
      stencils.high_order.robin[side] =
          copy_of([side](const BatchMatrix &batch) -> const Vector & { return batch.robin[side]; }, 1 / unit);
    return stencils;
  }

private:
  /// Null if neither batch has any.
  template <typename Member>
  float *copy_of(const Member &member, const double factor)
  {
    copies.push_back(joined(group, lanes, factor,
                            [&](const std::size_t b)
                            {
                              const Vector &values = member(matrix.in_batch(b));
                              return Half{values.data(), values.size() / lanes};
                            }));
    return copies.back().empty() ? nullptr : copies.back().data();
  }

  float *made_by(Vector (GroupCopier::*make)(std::size_t) const)
  {
    const Vector parts[2] = {(this->*make)(group.first), (this->*make)(group.first + group.count - 1)};
    return copies
        .emplace_back(joined(group, lanes, 1,
                             [&](const std::size_t b) {
                               return Half{parts[b - group.first].data(), parts[0].size() / lanes};
                             }))
        .data();
  }

  Vector uniform_with_row_sums(const std::size_t b) const
  {
    const std::size_t n_offsets = matrix.space().layout().kernels().n_offsets(), centre = n_offsets / 2;
    Vector values = (1 / unit) * matrix.in_batch(b).stencils;
    for (std::size_t i = 0; i < values.size(); ++i)
      if (const std::size_t s = i / lanes % n_offsets; s != centre)
        values[i - s * lanes + centre * lanes] += values[i];
    return values;
  }

  Vector stored_entries(const std::size_t b) const
  {
    const double *entries = matrix.stencils(b).values;
    return (1 / unit) * Vector(entries, entries + matrix.in_batch(b).stencils.size());
  }

  /// These would be the largest copies by far, so they take the matrix's own memory if they can.
  const float *stored_with_row_sums()
  {
    const PatchSpace &space = matrix.space();
    const Vector ones(space.batch_size(), 1);
    std::array<Vector, 2> sums{ones, ones};
    for (std::size_t h = 0; h < 2; ++h)
      space.passes().apply(space.n(), matrix.stencils(group.first + h % group.count), ones.data(), sums[h].data());

    float *entries =
        group.count == 2 ? loans.emplace_back(matrix.lend_in_single_precision(group.first, unit)).get() : nullptr;
    if (entries == nullptr)
      entries = matrix.in_batch(group.first).split ? made_by(&GroupCopier::stored_entries)
                                                   : copy_of(std::mem_fn(&BatchMatrix::stencils), 1 / unit);
    const std::size_t n_nodes = space.tiling().n_nodes(),
                      stride = 2 * matrix.in_batch(group.first).stencils.size() / n_nodes;
    for (std::size_t node = 0; node < n_nodes; ++node)
      for (std::size_t lane = 0; lane < 2 * lanes; ++lane)
      {
        const auto sum = static_cast<float>(
            (lane < lanes ? sums[0][node * lanes + lane] : sums[1][node * lanes + lane - lanes]) / unit);
        std::memcpy(entries + node * stride + lane, &sum, sizeof sum);
      }
    return entries;
  }

  /// The values of a form that keeps its coefficients apart.
  Vector scaled_shape(const std::size_t b) const
  {
    const kernels::Stencils given = matrix.stencils(b);
    const std::size_t n_vertices = std::size_t{1} << dimension;
    if (given.form == Form::mapped)
    {
      // Far from the origin, the corners themselves would lose their digits.
      Vector corners(n_vertices * dimension * lanes);
      for (std::size_t i = 0; i < corners.size(); ++i)
        corners[i] = (given.values[i] - given.values[i % (dimension * lanes)]) / length;
      return corners;
    }
    Vector shape = matrix.in_batch(b).stencils;
    const kernels::CellMaps maps = given.high_order.maps;
    if (maps == kernels::CellMaps::multilinear || maps == kernels::CellMaps::quadratic)
      return (1 / length) * std::move(shape);
    for (std::size_t i = 0; i < shape.size(); ++i)
      shape[i] *= (given.form == Form::high_order ? i < lanes : i >= n_vertices * n_vertices * lanes)
                      ? of_mass
                      : of_stiffness;
    return shape;
  }

  const PatchMatrix &matrix;
  BatchGroup group;
  double unit;
  std::vector<Values<float>> &copies;
  std::vector<std::shared_ptr<float>> &loans;
  std::size_t lanes, dimension;
  /// About that of a cell, and the factors that it gives the two kinds of integral.
  double length, of_stiffness, of_mass;
};
} // namespace

template <typename Number>
Batching<Number>::Batching(const PatchMatrix &finest) : layout(finest.space().layout())
{
  const std::size_t n_batches = layout.batches().size();
  for (std::size_t b = 0; b < n_batches; b += groups.back().count)
    groups.push_back({b, is_single<Number> && b + 1 < n_batches &&
                                 can_join(finest.in_batch(b), finest.in_batch(b + 1), layout.lanes())
                             ? 2U
                             : 1U});
  if constexpr (is_single<Number>)
  {
    const std::size_t lanes = layout.lanes();
    std::vector<std::size_t> first_slots;
    for (std::size_t g = 0; g < groups.size(); ++g)
    {
      const auto mask_of = [&](const Vector Batch::*mask)
      {
        return joined(
            groups[g], lanes, 1,
            [&](const std::size_t b) {
              return Half{(layout.batches()[b].*mask).data(), finest.space().tiling().n_classes()};
            },
            false);
      };
      owned_masks.push_back(mask_of(&Batch::owned));
      free_masks.push_back(mask_of(&Batch::free));
      for (std::size_t h = 0; h < groups[g].count; ++h)
        first_slots.push_back((2 * g + h) * lanes);
    }
    own_exchange = layout.exchange().rearranged([&](const std::size_t slot)
                                                { return first_slots[slot / lanes] + slot % lanes; },
                                                static_cast<int>(2 * lanes));
  }
}

template <typename Number>
const Number *Batching<Number>::owned(const std::size_t b) const
{
  if constexpr (is_single<Number>)
    return owned_masks[b].data();
  else
    return layout.batches()[b].owned.data();
}

template <typename Number>
const Number *Batching<Number>::free(const std::size_t b) const
{
  if constexpr (is_single<Number>)
    return free_masks[b].data();
  else
    return layout.batches()[b].free.data();
}

namespace
{
template <typename Number>
const kernels::Passes<Number> &passes_of(const PatchSpace &space)
{
  if constexpr (is_single<Number>)
    return *space.single_passes();
  else
    return space.passes();
}
} // namespace

template <typename Number>
BatchedSpace<Number>::BatchedSpace(const Batching<Number> &batching, const PatchSpace &space)
    : batching(batching),
      space(space),
      passes(passes_of<Number>(space)),
      n(space.n()),
      n_batches(batching.groups.size()),
      batch_size(space.tiling().n_nodes() * passes.lanes())
{
}

template <typename Number>
void BatchedSpace<Number>::clear_dirichlet(Values<Number> &x) const
{
  for (std::size_t b = 0; b < n_batches; ++b)
    passes.keep(n, batching.free(b), batch(x, b));
}

template <typename Number>
double BatchedSpace<Number>::local_dot(const Values<Number> &x, const Values<Number> &y) const
{
  double sum = 0;
  for (std::size_t b = 0; b < n_batches; ++b)
    sum += passes.dot(n, batching.owned(b), batch(x, b), batch(y, b));
  return sum;
}

void narrow(const BatchedSpace<float> &space, const double factor, const Vector &x, Values<float> &single)
{
  for_each_half(
      space,
      [factor, from = x.data(), to = single.data()](const std::size_t s, const std::size_t d, const auto lanes)
      {
        for (std::size_t lane = 0; lane < lanes; ++lane)
          to[s + lane] = static_cast<float>(factor * from[d + lane]);
      });
}

void pour(const BatchedSpace<float> &space, const double factor, Values<float> &single, Vector &x)
{
  for_each_half(
      space,
      [factor, from = single.data(), to = x.data()](const std::size_t s, const std::size_t d, const auto lanes)
      {
        for (std::size_t lane = 0; lane < lanes; ++lane)
          to[d + lane] += factor * from[s + lane];
        for (std::size_t lane = 0; lane < lanes; ++lane)
          from[s + lane] = 0;
      });
}

double renew_residual(const BatchedSpace<float> &space, const double factor, const Vector &b,
                      const Vector &product, Values<float> &r)
{
  float sums[8] = {};
  for_each_half(space,
                [&sums, factor, load = b.data(), image = product.data(),
                 values = r.data()](const std::size_t s, const std::size_t d, const auto lanes)
                {
                  float fresh[lanes];
                  for (std::size_t lane = 0; lane < lanes; ++lane)
                    fresh[lane] = static_cast<float>(factor * (load[d + lane] - image[d + lane]));
                  for (std::size_t lane = 0; lane < lanes; ++lane)
                    sums[lane] += (fresh[lane] - values[s + lane]) * (fresh[lane] - values[s + lane]);
                  std::copy_n(fresh, lanes(), values + s);
                });
  return std::accumulate(std::begin(sums), std::end(sums), 0.0);
}

template <typename Number>
BatchedMatrix<Number>::BatchedMatrix(const Batching<Number> &batching, const PatchMatrix &matrix,
                                     [[maybe_unused]] const double unit)
    : matrix(matrix)
{
  if constexpr (is_single<Number>)
    for (const BatchGroup group : batching.groups)
      batches.push_back(GroupCopier(matrix, group, unit, copies, loans).copy());
}

template <typename Number>
kernels::StencilsOf<Number> BatchedMatrix<Number>::in_batch(const std::size_t b) const
{
  if constexpr (is_single<Number>)
    return batches[b];
  else
    return matrix.stencils(b);
}

template <typename Number>
BatchedWeights<Number>::BatchedWeights(const BatchedSpace<Number> &space, const PatchWeights &weights,
                                       [[maybe_unused]] const double unit)
{
  for (const BatchGroup group : space.batching.groups)
    if constexpr (is_single<Number>)
    {
      const PatchTiling &tiling = space.space.tiling();
      const std::size_t lanes = space.batching.layout.lanes();
      const bool is_uniform =
          weights.in_batch(group.first).is_uniform && weights.in_batch(group.first + group.count - 1).is_uniform;
      const std::size_t count = is_uniform ? tiling.n_classes() : tiling.n_nodes();
      Vector by_node;
      const auto half_of = [&](const std::size_t b)
      {
        kernels::Weights given = weights.in_batch(b);
        if (given.is_uniform != is_uniform)
          given.values = (by_node = spread_over_nodes(tiling, lanes, given.values)).data();
        are_in_range = are_in_range && std::all_of(given.values, given.values + count * lanes,
                                                   [low = 1e-30 * unit, high = 1e30 * unit](const double weight)
                                                   { return weight == 0 || (weight > low && weight < high); });
        return Half{given.values, count};
      };
      batches.push_back({copies.emplace_back(joined(group, lanes, 1 / unit, half_of, false)).data(), is_uniform});
    }
    else
      batches.push_back(weights.in_batch(group.first));
}

PatchWeights widened(const BatchedSpace<float> &space, const BatchedWeights<float> &weights, const double unit)
{
  Values<float> all;
  for (std::size_t b = 0; b < space.n_batches; ++b)
  {
    const kernels::WeightsOf<float> given = weights.in_batch(b);
    const Values<float> by_node = given.is_uniform
                                      ? spread_over_nodes(space.space.tiling(), space.passes.lanes(), given.values)
                                      : Values<float>(given.values, given.values + space.batch_size);
    all.insert(all.end(), by_node.begin(), by_node.end());
  }
  Vector wide = space.space.zeros();
  pour(space, unit, all, wide);
  return {space.space, wide};
}

template class Batching<double>;
template class Batching<float>;
template class BatchedSpace<double>;
template class BatchedSpace<float>;
template class BatchedMatrix<double>;
template class BatchedMatrix<float>;
template class BatchedWeights<double>;
template class BatchedWeights<float>;
} // namespace strata
