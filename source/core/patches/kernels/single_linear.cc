// The passes of degree 1 in single precision.

#include "cube_passes.h"
#include "sets.h"
#include "simplex_passes.h"
#include "stencil_pass.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
template <int dim>
const Passes<float> *linear_passes_in(const bool is_simplex)
{
  struct OnCubes final : CubePasses<RegularTiling<dim, false>, Passes<float>>
  {
  };

  struct OnSimplices final : SimplexPasses<dim, Passes<float>>
  {
  };

  static constexpr OnCubes cubes{};
  static constexpr OnSimplices simplices{};
  if (is_simplex)
    return &simplices;
  return &cubes;
}
} // namespace

const Passes<float> *linear_passes(const int dimension, const bool is_simplex)
{
  return dimension == 1   ? nullptr
         : dimension == 2 ? linear_passes_in<2>(is_simplex)
                          : linear_passes_in<3>(is_simplex);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
