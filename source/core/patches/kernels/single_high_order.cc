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
  using CubePasses<HighOrderTiling<dim>, Passes<float>>::CubePasses;
};
} // namespace

const Passes<float> *high_order_passes(const int dimension, const int degree, const Below below)
{
  return set_of_degree<Passes<float>, SingleHighOrder>(dimension, degree, below);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
