#pragma once

#include "masked_passes.h"
#include "residual_sums.h"
#include "rows.h"
#include "transfers.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// For each row, a function that does r = mask r - alpha q at a node, and returns the new r.
inline auto subtracting(const Number *mask, const Number alpha, const Number *q, Number *r)
{
  return [=](const Row &row)
  {
    return [alpha, kept = RowWeights(row, {mask, true}), values = as_lanes(r) + row.start,
            change = as_lanes(q) + row.start](const auto i)
    {
      prefetch(values + i);
      prefetch(change + i);
      return values[i] = kept.at(i) * values[i] - alpha * change[i];
    };
  };
}

template <typename Tiling>
auto restricting(const Tiling tiling, Number *coarse)
{
  return [=](const Row &row, const auto &visit) { restrict_row(tiling, row, visit, as_lanes(coarse)); };
}

/// The passes over a batch of cubes, a row at a time. The kind of tiling brings its own multiply(),
/// interpolate_row() and restrict_row().
template <typename Tiling, typename Interface>
class CubePasses : public MaskedPasses<RegularTiling<Tiling::dim, false>, Interface>
{
public:
  /// From a tiling of any size.
  explicit constexpr CubePasses(const Tiling kind = {}) : kind(kind) {}

  ResidualSums residual_sums(const int n, const Number *mask, const Weights weights, const Number *r,
                             const bool surface_only) const override
  {
    Sums sums;
    tiling_of(n).for_each_row(
        [&](const Row &row)
        {
          const Lanes *values = as_lanes(r) + row.start;
          const RowWeights counts(row, {mask, true});
          const RowWeights scaling(row, weights);
          scaling.for_ends([&](const int i, const Lanes weight)
                           { sums.add(*(i == 0 ? counts.first : counts.last) * values[i], weight); });
          if (!surface_only || !Tiling::is_interior(row))
            scaling.for_inner([&](const int i, const Lanes weight)
                              { sums.add(*counts.inner * values[i], weight); });
        });
    return sums.total();
  }

  double apply(const int n, const Stencils stencils, const Number *x, Number *y) const override
  {
    return sum_of(multiply(
        Product<Tiling>{tiling_of(n), stencils, as_lanes(x), as_lanes(y), false},
        [x](const Row &row) { return [values = as_lanes(x) + row.start](const int i) { prefetch(values + i); }; },
        [](const Row & /*row*/) {}));
  }

  void restrict(const int n, const Number *mask, const Number *fine, Number *coarse) const override
  {
    tiling_of(n).for_each_row(
        [&](const Row &row)
        {
          const Lanes *values = as_lanes(fine) + row.start;
          if (mask == nullptr)
            return restrict_row(
                tiling_of(n), row, [values](const int i) { return values[i]; }, as_lanes(coarse));
          restrict_row(
              tiling_of(n), row,
              [values, kept = RowWeights(row, {mask, true})](const auto i) { return kept.at(i) * values[i]; },
              as_lanes(coarse));
        });
  }

  void prolongate(const int n, const Number *coarse, const Weights weights, const Number *r,
                  Number *fine) const override
  {
    tiling_of(n).for_each_row(
        [&](const Row &row)
        {
          Lanes *target = as_lanes(fine) + row.start;
          Line line;
          interpolate_row(tiling_of(n), row, as_lanes(coarse), r == nullptr ? target : line);
          if (r != nullptr)
            RowWeights(row, weights)
                .for_all(
                    [&, values = as_lanes(r) + row.start](const int i, const Lanes weight)
                    {
                      prefetch(values + i);
                      target[i] = line[i] + weight * values[i];
                    });
        });
  }

  ResidualSums subtract(const int n, const Number *mask, const Weights weights, const double alpha,
                        const Number *q, Number *r) const override
  {
    return sum_inside(tiling_of(n), weights, subtracting(mask, alpha, q, r),
                      [](const Row &row, const auto &visit) { for_each_node_of(row, visit); });
  }

  ResidualSums subtract_and_restrict(const int n, const Number *mask, const Weights weights, const double alpha,
                                     const Number *q, Number *r, Number *coarse) const override

  {
    return sum_inside(tiling_of(n), weights, subtracting(mask, alpha, q, r), restricting(tiling_of(n), coarse));
  }

  ResidualSums sum_and_restrict(const int n, const Weights weights, const Number *r, Number *coarse) const override
  {
    const auto reading = [r](const Row &row)
    { return [values = as_lanes(r) + row.start](const int i) { return values[i]; }; };
    return sum_inside(tiling_of(n), weights, reading, restricting(tiling_of(n), coarse));
  }

  double update_direction(const int n, const Stencils stencils, const Weights weights,
                          const DirectionUpdate &update) const override
  {
    Line line;
    const auto update_row = [&](const Row &row)
    {
      correction_on_row(tiling_of(n), row, update.coarse, line);
      return [&line, alpha = static_cast<Number>(update.alpha), beta = static_cast<Number>(update.beta),
              scaling = RowWeights(row, weights), r = as_lanes(update.r) + row.start,
              x = as_lanes(update.x) + row.start, p = as_lanes(update.p) + row.start](const auto i)
      {
        prefetch(p + i);
        prefetch(x + i);
        prefetch(r + i);
        prefetch(scaling.inner + i * scaling.step);
        const Lanes direction = p[i];
        x[i] += alpha * direction;
        p[i] = beta * direction + (scaling.at(i) * r[i] + line[i]);
      };
    };
    return sum_of(
        multiply(Product<Tiling>{tiling_of(n), stencils, as_lanes(update.p), as_lanes(update.q), update.streams_q},
                 update_row, [](const Row & /*row*/) {}));
  }

  void smooth(const int n, const Stencils stencils, const Weights weights, const Number *mask,
              const SmoothingPass &pass) const override
  {
    Line line;
    const auto prepare = [&](const Row &row)
    {
      if (pass.coarse != nullptr)
        interpolate_row(tiling_of(n), row, as_lanes(pass.coarse), line);
      return [&line, adds = pass.coarse != nullptr, step = static_cast<Number>(pass.first_step),
              scaling = RowWeights(row, weights), b = as_lanes(pass.b) + row.start,
              x = as_lanes(pass.x) + row.start](const auto i)
      {
        prefetch(b + i);
        prefetch(x + i);
        if (step != 0)
          x[i] = step * scaling.at(i) * b[i];
        if (adds)
          x[i] += line[i];
      };
    };
    const auto finish = [&](const Row &row)
    {
      const Lanes *b = as_lanes(pass.b) + row.start;
      const Lanes *x = as_lanes(pass.x) + row.start;
      Lanes *y = as_lanes(pass.y) + row.start;
      const RowWeights owned(row, {mask, true});
      const auto residual = [owned, b, y](const auto i) { return owned.at(i) * b[i] - y[i]; };
      if (pass.restricted != nullptr)
        return restrict_row(tiling_of(n), row, residual, as_lanes(pass.restricted));
      for_each_node_of(row, [=, step = static_cast<Number>(pass.step), scaling = RowWeights(row, weights)](
                                const auto i) { y[i] = owned.at(i) * x[i] + step * scaling.at(i) * residual(i); });
    };
    multiply(Product<Tiling>{tiling_of(n), stencils, as_lanes(pass.x), as_lanes(pass.y), false}, prepare, finish);
  }

protected:
  ~CubePasses() = default;

private:
  /// values_on(row) gives a function of a node's place, and go_along(row, visit) visits each node once. All of it
  /// is one loop, so that the arithmetic is done while memory is awaited.
  template <typename ValuesOn, typename GoAlong>
  [[gnu::flatten]] static ResidualSums sum_inside(const Tiling tiling, const Weights weights,
                                                  const ValuesOn &values_on, const GoAlong &go_along)
  {
    Sums sums;
    tiling.for_each_row(
        [&](const Row &row)
        {
          Sums inner;
          const auto visit = [&inner, value_at = values_on(row), scaling = RowWeights(row, weights)](const auto i)
          {
            const Lanes value = value_at(i);
            if constexpr (is_inner_node<decltype(i)>)
            {
              prefetch(scaling.inner + i * scaling.step);
              inner.add(value, scaling.at(i));
            }
            return value;
          };
          go_along(row, visit);
          if (Tiling::is_interior(row))
            sums = {sums.plain + inner.plain, sums.weighted + inner.weighted};
        });
    return sums.total();
  }

  static void correction_on_row(const Tiling tiling, const Row &row, const Number *coarse, Lanes *line)
  {
    if (coarse != nullptr)
      return interpolate_row(tiling, row, as_lanes(coarse), line);
    for (int i = 0; i <= row.last; ++i)
      line[i] = Lanes{};
  }

  Tiling tiling_of(const int n) const
  {
    Tiling tiling = kind;
    tiling.n = n;
    return tiling;
  }

  Tiling kind;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
