#pragma once

#include "masked_passes.h"
#include "patches/simplex_table.h"
#include "residual_sums.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// The passes over a batch of simplices. Each is one loop over the nodes, guided by a SimplexTable.
template <int dim, typename Interface>
class SimplexPasses : public MaskedPasses<RegularTiling<dim, true>, Interface>
{
public:
  using Tiling = RegularTiling<dim, true>;

  ResidualSums residual_sums(const int n, const Number *mask, const Weights weights, const Number *r,
                             const bool surface_only) const override
  {
    const SimplexTable table = simplex_table(dim, n, n_lanes);
    Sums sums;
    for (int m = 0; m < (surface_only ? table.n_surface_nodes : table.n_nodes); ++m)
    {
      const Node node(table, surface_only ? table.surface_nodes[m] : m);
      sums.add(node.by_class(mask) * node.of(r), node.weight(weights));
    }
    return sums.total();
  }

  double apply(const int n, const Stencils stencils, const Number *x, Number *y) const override
  {
    return multiply(
        n, stencils, x, y, [x](const Node node) { prefetch(&node.of(x)); },
        [y](const Node node, const Lanes product) { node.of(y) = product; });
  }

  void restrict(const int n, const Number *mask, const Number *fine, Number *coarse) const override
  {
    const SimplexTable table = simplex_table(dim, n, n_lanes);
    for (int c = 0; c < table.n_old_nodes; ++c)
      as_lanes(coarse)[c] = restricted(table, c, mask, fine);
  }

  void prolongate(const int n, const Number *coarse, const Weights weights, const Number *r,
                  Number *fine) const override
  {
    const SimplexTable table = simplex_table(dim, n, n_lanes);
    for (int m = 0; m < table.n_nodes; ++m)
      if (const Node node(table, m); r == nullptr)
        node.of(fine) = node.interpolated(coarse);
      else
      {
        prefetch(&node.of(r));
        node.of(fine) = node.interpolated(coarse) + node.weight(weights) * node.of(r);
      }
  }

  ResidualSums subtract(const int n, const Number *mask, const Weights weights, const double alpha,
                        const Number *q, Number *r) const override
  {
    return sum_inside<false>(n, weights, Subtracting{mask, static_cast<Number>(alpha), q, r}, r, nullptr);
  }

  ResidualSums subtract_and_restrict(const int n, const Number *mask, const Weights weights, const double alpha,
                                     const Number *q, Number *r, Number *coarse) const override
  {
    return sum_inside<true>(n, weights, Subtracting{mask, static_cast<Number>(alpha), q, r}, r, coarse);
  }

  ResidualSums sum_and_restrict(const int n, const Weights weights, const Number *r, Number *coarse) const override
  {
    return sum_inside<true>(
        n, weights, [r](const Node node) { return node.of(r); }, r, coarse);
  }

  double update_direction(const int n, const Stencils stencils, const Weights weights,
                          const DirectionUpdate &update) const override
  {
    const Number alpha = update.alpha, beta = update.beta;
    const double product = multiply(
        n, stencils, update.p, update.q,
        [=](const Node node)
        {
          prefetch(&node.of(update.p));
          prefetch(&node.of(update.x));
          prefetch(&node.of(update.r));
          const Lanes direction = node.of(update.p);
          Lanes correction = node.weight(weights) * node.of(update.r);
          if (update.coarse != nullptr)
            correction += node.interpolated(update.coarse);
          node.of(update.x) += alpha * direction;
          node.of(update.p) = beta * direction + correction;
        },
        [q = update.q, streams = update.streams_q && stencils.form == Form::uniform](
            const Node node, const Lanes sum) { store(&node.of(q), sum, streams); });
    if (update.streams_q)
      finish_stores();
    return product;
  }

  void smooth(const int n, const Stencils stencils, const Weights weights, const Number *mask,
              const SmoothingPass &pass) const override
  {
    const Number first_step = pass.first_step, step = pass.step;
    multiply(
        n, stencils, pass.x, pass.y,
        [=](const Node node)
        {
          prefetch(&node.of(pass.b));
          prefetch(&node.of(pass.x));
          if (first_step != 0)
            node.of(pass.x) = first_step * node.weight(weights) * node.of(pass.b);
          if (pass.coarse != nullptr)
            node.of(pass.x) += node.interpolated(pass.coarse);
        },
        [=](const Node node, const Lanes product)
        {
          const Lanes counts = node.by_class(mask);
          const Lanes residual = counts * node.of(pass.b) - product;
          store(&node.of(pass.y),
                pass.restricted != nullptr ? residual
                                           : counts * node.of(pass.x) + step * node.weight(weights) * residual,
                false);
        });
    if (pass.restricted != nullptr)
      restrict(n, nullptr, pass.y, pass.restricted);
  }

protected:
  ~SimplexPasses() = default;

private:
  static constexpr int centre = Tiling::centre;

  struct Node
  {
    Node(const SimplexTable &table, const long index)
        : place(index * n_lanes),
          entry(table.nodes + index),
          class_place(entry->class_place),
          distances(table.distances + entry->first_distance)
    {
    }

    const Lanes &of(const Number *values) const { return *as_lanes(values + place); }

    Lanes &of(Number *values) const { return *as_lanes(values + place); }

    Lanes by_class(const Number *values) const { return *as_lanes(values + class_place); }

    Lanes weight(const Weights weights) const
    {
      return *as_lanes(weights.values + (weights.is_uniform ? class_place : place));
    }

    bool is_interior() const { return class_place == Tiling::interior_class * n_lanes; }

    Lanes interpolated(const Number *coarse) const
    {
      return 0.5 * (*as_lanes(coarse + entry->parents[0]) + *as_lanes(coarse + entry->parents[1]));
    }

    long place;
    const SimplexNode *entry;
    long class_place;
    const int *distances;
  };

  /// One entry of P' (mask fine): the value at an old node, and half of those at its neighbours.
  static Lanes restricted(const SimplexTable &table, const int coarse_node, const Number *mask, const Number *fine)
  {
    const OldNode old = table.old_nodes[coarse_node];
    const Node node(table, old.node);
    const auto value_at = [&](const long distance)
    {
      const Lanes value = *as_lanes(fine + node.place + distance);
      return mask == nullptr ? value : value * Node(table, old.node + distance / n_lanes).by_class(mask);
    };
    Lanes sum{};
#pragma GCC unroll 7
    for (int s = 1; s <= centre; ++s)
      sum += value_at(node.distances[centre - s]) + value_at(node.distances[centre + s]);
    return static_cast<Number>(old.own_weight) * value_at(0) + 0.5 * sum;
  }

  /// Does r = mask r - alpha q at a node, and returns the new r.
  struct Subtracting
  {
    Lanes operator()(const Node node) const
    {
      prefetch(&node.of(r));
      prefetch(&node.of(q));
      return node.of(r) = node.by_class(mask) * node.of(r) - alpha * node.of(q);
    }

    const Number *mask;
    Number alpha;
    const Number *q;
    Number *r;
  };

  /// value_at(node) is called once for each node, and gives r there.
  template <bool restricts, typename ValueAt>
  [[gnu::flatten]] static ResidualSums sum_inside(const int n, const Weights weights, const ValueAt value_at,
                                                  const Number *r, Number *coarse)
  {
    // Restriction follows closely enough to find r in the cache, and while more of it is on its way.
    constexpr int stretch = 64;
    const SimplexTable table = simplex_table(dim, n, n_lanes);
    Sums sums;
    for (int m = 0, c = 0; m < table.n_nodes;)
    {
      for (const int end = m + stretch < table.n_nodes ? m + stretch : table.n_nodes; m < end; ++m)
      {
        const Node node(table, m);
        const Lanes value = value_at(node);
        if (node.is_interior())
          sums.add(value, node.weight(weights));
      }
      const int complete = m < table.n_nodes ? m - table.reach : m;
      for (; restricts && c < table.n_old_nodes && table.old_nodes[c].node < complete; ++c)
      {
        prefetch(as_lanes(coarse) + c);
        as_lanes(coarse)[c] = restricted(table, c, nullptr, r);
      }
    }
    return sums.total();
  }

  /// Calls prepare(node) before x is read there, and finish(node, (Ax)_node). Until then y is room to work in.
  /// Returns x'Ax. Preparing waits for memory, and the stencil for arithmetic, so the two share one loop.
  template <typename Prepare, typename Finish>
  [[gnu::flatten]] static double multiply(const int n, const Stencils stencils, const Number *x, Number *y,
                                          const Prepare prepare, const Finish finish)
  {
    const SimplexTable table = simplex_table(dim, n, n_lanes);
    const auto run = [&](const auto &lead, const auto &row_times_x)
    {
      Lanes product{};
      const auto do_node = [&](const Node node)
      {
        const Lanes sum = row_times_x(node);
        product += sum * node.of(x);
        finish(node, sum);
      };
      for (long m = 0; m < table.reach; ++m)
        lead(Node(table, m));
      for (long m = 0; m < table.n_nodes - table.reach; ++m)
      {
        lead(Node(table, m + table.reach));
        do_node(Node(table, m));
      }
      for (long m = table.n_nodes - table.reach; m < table.n_nodes; ++m)
        do_node(Node(table, m));
      return sum_of(product);
    };

    if (stencils.form == Form::uniform)
      return run(prepare, [=](const Node node) { return gather(node, stencils.values, x + node.place); });
    return run(
        [&](const Node node)
        {
          prepare(node);
          store(&node.of(y), Lanes{}, false);
        },
        [=](const Node node) { return scatter(node, stencils.values, x + node.place, y + node.place); });
  }

  static Lanes gather(const Node node, const Number *stencils, const Number *x)
  {
    if (node.is_interior())
      return gather_inside(as_lanes(stencils) + Tiling::interior_class * Tiling::n_offsets + centre,
                           node.distances + centre, x);
    const Lanes *stencil = as_lanes(stencils + node.class_place * Tiling::n_offsets);
    Lanes sums[2] = {stencil[centre] * *as_lanes(x), {}};
#pragma GCC unroll 15
    for (int s = 0; s < Tiling::n_offsets; ++s)
      if (s != centre)
        sums[s % 2] += stencil[s] * seen_from(*as_lanes(x), *as_lanes(x + node.distances[s]));
    return sums[0] + sums[1];
  }

  /// Opposite neighbours have the same coefficient, and but for the two in the node's own row they come in pairs
  /// that are adjacent in memory. The pointers are to the centre.
  static Lanes gather_inside(const Lanes *stencil, const int *distances, const Number *x)
  {
    const Lanes *own = as_lanes(x);
    Lanes sums[2] = {stencil[0] * own[0], stencil[1] * seen_from<2>(own[0], own[-1] + own[1])};
#pragma GCC unroll 3
    for (int s = 2; s < centre; s += 2)
    {
      const Lanes *ahead = as_lanes(x + distances[s]);
      const Lanes *behind = as_lanes(x + distances[-s]);
      sums[0] += stencil[s] * seen_from<2>(own[0], ahead[0] + behind[0]);
      sums[1] += stencil[s + 1] * seen_from<2>(own[0], ahead[1] + behind[-1]);
    }
    return sums[0] + sums[1];
  }

  /// A stored entry serves both its nodes at once. The nodes behind have then made their contributions to *y.
  static Lanes scatter(const Node node, const Number *stencils, const Number *x, Number *y)
  {
    const Lanes *entries = as_lanes(stencils + node.place * Tiling::n_stored);
    const Lanes value = *as_lanes(x);
    const Lanes from_behind = *as_lanes(y);
    Lanes sum = entries[0] * value;
#pragma GCC unroll 7
    for (int s = 1; s <= centre; ++s)
    {
      prefetch(entries + s);
      const Lanes entry = entries[s];
      const long distance = node.distances[centre + s];
      const Lanes other = seen_from(value, *as_lanes(x + distance));
      sum += entry * other;
      *as_lanes(y + distance) += entry * (is_single ? -other : value);
    }
    return sum + from_behind;
  }
};
} // namespace strata::kernels::STRATA_KERNEL_SET
