// The passes of the higher degrees in single precision.

#include "element_pass.h"
#include "sets.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
template <int dim, int degree>
struct SingleElements final : CubePasses<ElementGrid<dim>, Passes<float>>
{
  constexpr SingleElements() : CubePasses<ElementGrid<dim>, Passes<float>>(element_grid<dim, degree>()) {}
};
} // namespace

const Passes<float> *element_passes(const int dimension, const int degree)
{
  return set_of_degree<Passes<float>, SingleElements>(dimension, degree);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
