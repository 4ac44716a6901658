// Puts the row operations together into passes over a batch. The build compiles this file once for each
// instruction set, with STRATA_KERNEL_SET its name and STRATA_LANES its width.

#include "integration.h"
#include "stencil_rows.h"
#include "transfers.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
template <int dim>
class Kernels final : public KernelSet
{
public:
  int lanes() const override { return n_lanes; }

  void keep(const int n, const double *mask, double *x) const override
  {
    const bool keeps_interior = sum_of(as_lanes(mask)[Lattice<dim>::centre]) == n_lanes;
    for_each_row(n,
                 [&](const Row &row)
                 {
                   Lanes *values = as_lanes(x) + row.start;
                   const auto clear = [&](const int i, const Lanes kept)
                   { values[i] = kept != 0 ? values[i] : Lanes{}; };
                   const RowWeights kept(n, row, {mask, true});
                   clear(0, *kept.first);
                   if (!keeps_interior || !Lattice<dim>{n}.is_interior(row))
                     kept.for_inner(n, clear);
                   clear(n, *kept.last);
                 });
  }

  double dot(const int n, const double *mask, const double *x, const double *y) const override
  {
    Lanes sum{};
    for_each_row(n,
                 [&](const Row &row)
                 {
                   Lanes row_sum{};
                   RowWeights(n, row, {mask, true})
                       .for_all(n, [&](const int i, const Lanes counts)
                                { row_sum += counts * as_lanes(x)[row.start + i] * as_lanes(y)[row.start + i]; });
                   sum += row_sum;
                 });
    return sum_of(sum);
  }

  ResidualSums residual_sums(const int n, const double *mask, const Weights weights, const double *r,
                             const bool surface_only) const override
  {
    Sums sums;
    for_each_row(n,
                 [&](const Row &row)
                 {
                   const Lanes *values = as_lanes(r) + row.start;
                   const Lanes *counts = as_lanes(mask) + row.first_class;
                   const RowWeights scaling(n, row, weights);
                   sums.add(counts[0] * values[0], *scaling.first);
                   if (!surface_only || !Lattice<dim>{n}.is_interior(row))
                     scaling.for_inner(n, [&](const int i, const Lanes weight)
                                       { sums.add(counts[1] * values[i], weight); });
                   sums.add(counts[2] * values[n], *scaling.last);
                 });
    return sums.total();
  }

  double apply(const int n, const Stencils stencils, const double *x, double *y) const override
  {
    Lanes product{};
    for_each_row(n, [&](const Row &row)
                 { product += apply_row(Lattice<dim>{n}, row, stencils, as_lanes(x), as_lanes(y)); });
    return sum_of(product);
  }

  void restrict(const int n, const double *mask, const double *fine, double *coarse) const override
  {
    for_each_row(n,
                 [&](const Row &row)
                 {
                   const Lanes *values = as_lanes(fine) + row.start;
                   Line masked;
                   if (mask != nullptr)
                     RowWeights(n, row, {mask, true})
                         .for_all(n, [&](const int i, const Lanes kept) { masked[i] = kept * values[i]; });
                   restrict_row(Lattice<dim>{n}, row, mask != nullptr ? masked : values, as_lanes(coarse));
                 });
  }

  void prolongate(const int n, const double *coarse, const Weights weights, const double *r,
                  double *fine) const override
  {
    for_each_row(n,
                 [&](const Row &row)
                 {
                   Lanes *target = as_lanes(fine) + row.start;
                   Line line;
                   interpolate_row(Lattice<dim>{n}, row, as_lanes(coarse), r == nullptr ? target : line);
                   if (r != nullptr)
                     RowWeights(n, row, weights)
                         .for_all(n, [&](const int i, const Lanes weight)
                                  { target[i] = line[i] + weight * as_lanes(r)[row.start + i]; });
                 });
  }

  ResidualSums update_residual(const int n, const double *mask, const Weights weights, const double alpha,
                               const double *q, double *r, double *coarse) const override
  {
    Sums sums;
    for_each_row(n,
                 [&](const Row &row)
                 {
                   Lanes *values = as_lanes(r) + row.start;
                   const Lanes *change = as_lanes(q) + row.start;
                   RowWeights(n, row, {mask, true})
                       .for_all(n, [&](const int i, const Lanes kept)
                                { values[i] = kept * values[i] - alpha * change[i]; });
                   if (Lattice<dim>{n}.is_interior(row))
                     RowWeights(n, row, weights)
                         .for_inner(n, [&](const int i, const Lanes weight) { sums.add(values[i], weight); });
                   restrict_row(Lattice<dim>{n}, row, values, as_lanes(coarse));
                 });
    return sums.total();
  }

  double update_direction(const int n, const Stencils stencils, const Weights weights,
                          const DirectionUpdate &update) const override
  {
    const Lattice<dim> lattice{n};
    const double alpha = update.alpha;
    const double beta = update.beta;
    // The stencil follows this many rows behind, as soon as all its neighbours have the new p.
    const int lag = dim == 3 ? n + 2 : dim - 1;
    Lanes product{};
    for (int index = 0; index < lattice.n_rows() + lag; ++index)
    {
      if (index < lattice.n_rows())
      {
        const Row row = lattice.row(index);
        const Lanes *r = as_lanes(update.r) + row.start;
        Lanes *x = as_lanes(update.x) + row.start;
        Lanes *p = as_lanes(update.p) + row.start;
        Line line;
        interpolate_row(lattice, row, as_lanes(update.coarse), line);
        RowWeights(n, row, weights)
            .for_all(n,
                     [&](const int i, const Lanes weight)
                     {
                       const Lanes direction = p[i];
                       x[i] += alpha * direction;
                       p[i] = beta * direction + (weight * r[i] + line[i]);
                     });
      }
      if (index >= lag)
        product += apply_row(lattice, lattice.row(index - lag), stencils, as_lanes(update.p), as_lanes(update.q));
    }
    return sum_of(product);
  }

  void assemble(const int n, const Shape shape, const Field diffusion, const Field reaction, const bool is_uniform,
                double *stencils) const override
  {
    if (is_uniform)
      assemble_uniform<dim>(n, shape, *as_lanes(diffusion.values), *as_lanes(reaction.values), as_lanes(stencils));
    else
      assemble_stored<dim>(n, shape, diffusion, reaction, as_lanes(stencils));
  }

  void coarsen(const int n, const double *fine_stencils, double *coarse_stencils) const override
  {
    StencilCoarsener<dim>({n}).coarsen(as_lanes(fine_stencils), as_lanes(coarse_stencils));
  }

  void add_load(const int n, const Shape shape, const Field density, double *load) const override
  {
    integrate_load<dim>(n, shape, density, as_lanes(load));
  }

  void average(const int n, const Shape shape, const double *fine, double *coarse) const override
  {
    average_cells<dim>(n, shape, as_lanes(fine), as_lanes(coarse));
  }

private:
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

  template <typename Visitor>
  static void for_each_row(const int n, const Visitor &visit)
  {
    const Lattice<dim> lattice{n};
    for (int index = 0; index < lattice.n_rows(); ++index)
      visit(lattice.row(index));
  }
};
} // namespace

const KernelSet &kernel_set(const unsigned dimension)
{
  static constexpr Kernels<1> lines{};
  static constexpr Kernels<2> squares{};
  static constexpr Kernels<3> cubes{};
  const KernelSet *const by_dimension[] = {&lines, &squares, &cubes};
  return *by_dimension[dimension - 1];
}
} // namespace strata::kernels::STRATA_KERNEL_SET
