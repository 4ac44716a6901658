// Puts the row operations together into passes over a batch. The build compiles this file once for each
// instruction set, with STRATA_KERNEL_SET its name and STRATA_LANES its width.

#include "coarsening.h"
#include "cube_integration.h"
#include "simplex_integration.h"
#include "stencil_rows.h"
#include "transfers.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
struct Sums
{
  Lanes plain{};
  Lanes weighted{};

  void add(const Lanes value, const Lanes weight)
  {
    plain += value * value;
    weighted += weight * value * value;
  }

  ResidualSums total() const { return {sum_of(plain), sum_of(weighted)}; }
};

template <typename Integrals>
class Kernels final : public KernelSet
{
public:
  using Grid = typename Integrals::Grid;

  int lanes() const override { return n_lanes; }

  int n_offsets() const override { return Grid::n_offsets; }

  void keep(const int n, const double *mask, double *x) const override
  {
    const bool keeps_interior = sum_of(as_lanes(mask)[Grid::interior_class]) == n_lanes;
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          Lanes *values = as_lanes(x) + row.start;
          const auto clear = [&](const int i, const Lanes kept) { values[i] = kept != 0 ? values[i] : Lanes{}; };
          const RowWeights kept(row, {mask, true});
          kept.for_ends(clear);
          if (!keeps_interior || !Grid::is_interior(row))
            kept.for_inner(clear);
        });
  }

  double dot(const int n, const double *mask, const double *x, const double *y) const override
  {
    Lanes sum{};
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          Lanes row_sum{};
          RowWeights(row, {mask, true})
              .for_all([&](const int i, const Lanes counts)
                       { row_sum += counts * as_lanes(x)[row.start + i] * as_lanes(y)[row.start + i]; });
          sum += row_sum;
        });
    return sum_of(sum);
  }

  ResidualSums residual_sums(const int n, const double *mask, const Weights weights, const double *r,
                             const bool surface_only) const override
  {
    Sums sums;
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          const Lanes *values = as_lanes(r) + row.start;
          const RowWeights counts(row, {mask, true});
          const RowWeights scaling(row, weights);
          scaling.for_ends([&](const int i, const Lanes weight)
                           { sums.add(*(i == 0 ? counts.first : counts.last) * values[i], weight); });
          if (!surface_only || !Grid::is_interior(row))
            scaling.for_inner([&](const int i, const Lanes weight)
                              { sums.add(*counts.inner * values[i], weight); });
        });
    return sums.total();
  }

  double apply(const int n, const Stencils stencils, const double *x, double *y) const override
  {
    return sum_of(StencilPass<Grid>({n}, stencils, as_lanes(x), as_lanes(y))
                      .run([x](const Row &row)
                           { return [values = as_lanes(x) + row.start](const int i) { prefetch(values + i); }; },
                           [](const Row & /*row*/) {}));
  }

  void diagonal(const int n, const Stencils stencils, double *entries) const override
  {
    if constexpr (!Grid::is_simplex)
      if (stencils.diffusion.values != nullptr)
        return Integrals::add_diagonal({n}, stencils, as_lanes(entries));
    const Lanes *values = as_lanes(stencils.values);
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          for (int i = 0; i <= row.last; ++i)
          {
            const int node_class = i == 0 ? row.first_class : i < row.last ? row.inner_class : row.last_class;
            as_lanes(entries)[row.start + i] =
                values[stencils.is_uniform ? node_class * Grid::n_offsets + Grid::centre
                                           : (row.start + i) * Grid::n_stored];
          }
        });
  }

  void restrict(const int n, const double *mask, const double *fine, double *coarse) const override
  {
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          const Lanes *values = as_lanes(fine) + row.start;
          Line masked;
          if (mask != nullptr)
            RowWeights(row, {mask, true})
                .for_all([&](const int i, const Lanes kept) { masked[i] = kept * values[i]; });
          restrict_row(Grid{n}, row, mask != nullptr ? masked : values, as_lanes(coarse));
        });
  }

  void prolongate(const int n, const double *coarse, const Weights weights, const double *r,
                  double *fine) const override
  {
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          Lanes *target = as_lanes(fine) + row.start;
          Line line;
          interpolate_row(Grid{n}, row, as_lanes(coarse), r == nullptr ? target : line);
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

  ResidualSums update_residual(const int n, const double *mask, const Weights weights, const double alpha,
                               const double *q, double *r, double *coarse) const override
  {
    Sums sums;
    Grid{n}.for_each_row(
        [&](const Row &row)
        {
          Lanes *values = as_lanes(r) + row.start;
          if (q != nullptr)
            RowWeights(row, {mask, true})
                .for_all(
                    [values, alpha, change = as_lanes(q) + row.start](const int i, const Lanes kept)
                    {
                      prefetch(values + i);
                      prefetch(change + i);
                      values[i] = kept * values[i] - alpha * change[i];
                    });
          if (Grid::is_interior(row))
          {
            Sums of_row;
            const RowWeights scaling(row, weights);
            scaling.for_inner(
                [&](const int i, const Lanes weight)
                {
                  prefetch(scaling.inner + i * scaling.step);
                  of_row.add(values[i], weight);
                });
            sums = {sums.plain + of_row.plain, sums.weighted + of_row.weighted};
          }
          if (coarse != nullptr)
            restrict_row(Grid{n}, row, values, as_lanes(coarse));
        });
    return sums.total();
  }

  double update_direction(const int n, const Stencils stencils, const Weights weights,
                          const DirectionUpdate &update) const override
  {
    Line line;
    const auto update_row = [&](const Row &row)
    {
      correction_on_row({n}, row, update.coarse, line);
      return [&line, alpha = update.alpha, beta = update.beta, scaling = RowWeights(row, weights),
              r = as_lanes(update.r) + row.start, x = as_lanes(update.x) + row.start,
              p = as_lanes(update.p) + row.start](const auto i)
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
    return sum_of(StencilPass<Grid>({n}, stencils, as_lanes(update.p), as_lanes(update.q), update.streams_q)
                      .run(update_row, [](const Row & /*row*/) {}));
  }

  void smooth(const int n, const Stencils stencils, const Weights weights, const double *mask,
              const SmoothingPass &pass) const override
  {
    Line line;
    const auto prepare = [&](const Row &row)
    {
      if (pass.coarse != nullptr)
        interpolate_row(Grid{n}, row, as_lanes(pass.coarse), line);
      return [&line, adds = pass.coarse != nullptr, step = pass.first_step, scaling = RowWeights(row, weights),
              b = as_lanes(pass.b) + row.start, x = as_lanes(pass.x) + row.start](const auto i)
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
      owned.for_all([b, y](const int i, const Lanes counts) { y[i] = counts * b[i] - y[i]; });
      if (pass.restricted != nullptr)
        return restrict_row(Grid{n}, row, y, as_lanes(pass.restricted));
      RowWeights(row, weights)
          .for_all([y, step = pass.step](const int i, const Lanes weight) { y[i] *= step * weight; });
      owned.for_all([x, y](const int i, const Lanes counts) { y[i] += counts * x[i]; });
    };
    StencilPass<Grid>({n}, stencils, as_lanes(pass.x), as_lanes(pass.y)).run(prepare, finish);
  }

  void assemble(const int n, const Shape shape, const Field diffusion, const Field reaction, const bool is_uniform,
                double *stencils) const override
  {
    if (is_uniform)
      Integrals::assemble_uniform({n}, shape, *as_lanes(diffusion.values), *as_lanes(reaction.values),
                                  as_lanes(stencils));
    else
      Integrals::assemble({n}, shape, diffusion, reaction, as_lanes(stencils));
  }

  void assemble_modes([[maybe_unused]] const int n, [[maybe_unused]] const Shape shape,
                      [[maybe_unused]] double *modes) const override
  {
    if constexpr (!Grid::is_simplex)
      Integrals::assemble_modes({n}, shape, as_lanes(modes));
  }

  void coarsen(const int n, const double *fine_stencils, double *coarse_stencils) const override
  {
    StencilCoarsener<Grid>::coarsen({n}, as_lanes(fine_stencils), as_lanes(coarse_stencils));
  }

  void add_load(const int n, const Shape shape, const Field density, double *load) const override
  {
    Integrals::add_load({n}, shape, density, as_lanes(load));
  }

  void average(const int n, const Shape shape, const double *fine, double *coarse) const override
  {
    Integrals::average({n}, shape, as_lanes(fine), as_lanes(coarse));
  }

private:
  static void correction_on_row(const Grid grid, const Row &row, const double *coarse, Lanes *line)
  {
    if (coarse != nullptr)
      return interpolate_row(grid, row, as_lanes(coarse), line);
    for (int i = 0; i <= row.last; ++i)
      line[i] = Lanes{};
  }
};

template <template <int> class Integrals>
const KernelSet &set_for(const unsigned dimension)
{
  static constexpr Kernels<Integrals<1>> one{};
  static constexpr Kernels<Integrals<2>> two{};
  static constexpr Kernels<Integrals<3>> three{};
  const KernelSet *const by_dimension[] = {&one, &two, &three};
  return *by_dimension[dimension - 1];
}
} // namespace

const KernelSet &kernel_set(const unsigned dimension, const bool is_simplex)
{
  return is_simplex ? set_for<SimplexIntegrals>(dimension) : set_for<CubeIntegrals>(dimension);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
