// The passes of the higher degrees in single precision.

#include "high_order_pass.h"
#include "sets.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
template <int dim, int degree>
struct SingleHighOrder final : CubePasses<HighOrderTiling<dim>, Passes<float>>
{
  constexpr SingleHighOrder() : CubePasses<HighOrderTiling<dim>, Passes<float>>(high_order_tiling<dim, degree>())
  {
  }
};
} // namespace

const Passes<float> *high_order_passes(const int dimension, const int degree)
{
  return set_of_degree<Passes<float>, SingleHighOrder>(dimension, degree);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
