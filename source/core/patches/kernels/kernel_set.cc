// Puts the passes and the integrals of degree 1 together into a KernelSet. The build compiles the files of this
// folder once for each instruction set, with STRATA_KERNEL_SET its name and STRATA_REGISTER_BYTES its width.

#include "coarsening.h"
#include "cube_integration.h"
#include "cube_passes.h"
#include "sets.h"
#include "simplex_integration.h"
#include "simplex_passes.h"
#include "stencil_pass.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
template <typename Base, typename Integrals>
class Kernels final : public Base
{
public:
  using Tiling = typename Integrals::Tiling;

  int n_offsets() const override { return Tiling::n_offsets; }

  const HighOrderKernels *of_degree(const int degree, const Below below) const override
  {
    return Tiling::is_simplex ? nullptr : high_order_kernels(Tiling::dim, degree, below);
  }

  const Passes<float> *in_single_precision(const int degree, const Below below) const override
  {
    if (degree == 1)
      return single::linear_passes(Tiling::dim, Tiling::is_simplex);
    return Tiling::is_simplex ? nullptr : single::high_order_passes(Tiling::dim, degree, below);
  }

  void diagonal(const int n, const Stencils stencils, double *entries) const override
  {
    const Form form = stencils.form;
    if (form == Form::mapped)
      return MappedCells::add_diagonal(n, stencils, as_lanes(entries));
    if constexpr (!Tiling::is_simplex)
      if (form == Form::by_cells || form == Form::by_cells_with_reaction)
        return Integrals::add_diagonal({n}, stencils, as_lanes(entries));
    const Lanes *values = as_lanes(stencils.values);
    Tiling{n}.for_each_row(
        [&](const Row &row)
        {
          for (int i = 0; i <= row.last; ++i)
          {
            const int node_class = i == 0 ? row.first_class : i < row.last ? row.inner_class : row.last_class;
            as_lanes(entries)[row.start + i] =
                values[form == Form::uniform ? node_class * Tiling::n_offsets + Tiling::centre
                                             : (row.start + i) * Tiling::n_stored];
          }
        });
  }

  double add_differences(const int n, const Stencils stencils, const double *x, double *y) const override
  {
    const Tiling tiling{n};
    const Lanes *values = as_lanes(stencils.values);
    Lanes energy{};
    tiling.for_each_row(
        [&](const Row &row)
        {
          Lanes row_energy{};
          for (int s = Tiling::centre + 1; s < Tiling::n_offsets; ++s)
          {
            const Position way = Position{0, row.j, row.k} + Tiling::offsets.all[s];
            if (!tiling.has({0, way.j, way.k}))
              continue;
            const long first_neighbour = tiling.node(way);
            for (int i = way.i < 0 ? 1 : 0; i <= row.last && tiling.has(way + Position{i, 0, 0}); ++i)
            {
              const int node_class = i == 0 ? row.first_class : i < row.last ? row.inner_class : row.last_class;
              const Lanes entry =
                  values[stencils.form == Form::uniform ? node_class * Tiling::n_offsets + s
                                                        : (row.start + i) * Tiling::n_stored + s - Tiling::centre];
              const Lanes step = as_lanes(x)[first_neighbour + i] - as_lanes(x)[row.start + i];
              const Lanes flux = entry * step;
              as_lanes(y)[row.start + i] += flux;
              as_lanes(y)[first_neighbour + i] -= flux;
              row_energy -= flux * step;
            }
          }
          energy += row_energy;
        });
    return sum_of(energy);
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
    if constexpr (!Tiling::is_simplex)
      Integrals::assemble_modes({n}, shape, as_lanes(modes));
  }

  void coarsen(const int n, const double *fine_stencils, double *coarse_stencils) const override
  {
    StencilCoarsener<Tiling>::coarsen({n}, as_lanes(fine_stencils), as_lanes(coarse_stencils));
  }

  void add_load(const int n, const Shape shape, const Field density, double *load) const override
  {
    Integrals::add_load({n}, shape, density, as_lanes(load));
  }

  void average(const int n, const Shape shape, const double *fine, double *coarse) const override
  {
    Integrals::average({n}, shape, as_lanes(fine), as_lanes(coarse));
  }
};

template <int dim>
using OnCubes = Kernels<CubePasses<RegularTiling<dim, false>, KernelSet>, CubeIntegrals<dim>>;

template <int dim>
using OnSimplices = Kernels<SimplexPasses<dim, KernelSet>, SimplexIntegrals<dim>>;

template <template <int> class Set>
const KernelSet &set_for(const unsigned dimension)
{
  static constexpr Set<1> one{};
  static constexpr Set<2> two{};
  static constexpr Set<3> three{};
  const KernelSet *const by_dimension[] = {&one, &two, &three};
  return *by_dimension[dimension - 1];
}
} // namespace

const KernelSet &kernel_set(const unsigned dimension, const bool is_simplex)
{
  return is_simplex ? set_for<OnSimplices>(dimension) : set_for<OnCubes>(dimension);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
