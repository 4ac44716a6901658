// update_residual() told its three jobs apart by null pointers. strata's kernels define the named entry points,
// and those that were written for version 0.2.0 define the old one.

#include <strata/algebra/vector.h>
#include <strata/patches/kernels.h>

#include <stdexcept>

namespace strata::kernels
{
ResidualSums KernelSet::update_residual(const int n, const double *mask, const Weights weights, const double alpha,
                                        const double *q, double *r, double *coarse) const
{
  if (q == nullptr && coarse != nullptr)
    return sum_and_restrict(n, weights, r, coarse);
  if (q == nullptr)
  {
    const Vector ones(std::size_t{27} * lanes(), 1); // No patch has more classes.
    const ResidualSums all = residual_sums(n, ones.data(), weights, r, false);
    const ResidualSums surface = residual_sums(n, ones.data(), weights, r, true);
    return {all.plain - surface.plain, all.weighted - surface.weighted};
  }
  return coarse == nullptr ? subtract(n, mask, weights, alpha, q, r)
                           : subtract_and_restrict(n, mask, weights, alpha, q, r, coarse);
}

ResidualSums KernelSet::subtract(const int n, const double *mask, const Weights weights, const double alpha,
                                 const double *q, double *r) const
{
  return update_residual(n, mask, weights, alpha, q, r, nullptr);
}

ResidualSums KernelSet::subtract_and_restrict(const int n, const double *mask, const Weights weights,
                                              const double alpha, const double *q, double *r, double *coarse) const
{
  return update_residual(n, mask, weights, alpha, q, r, coarse);
}

ResidualSums KernelSet::sum_and_restrict(const int n, const Weights weights, const double *r, double *coarse) const
{
  return update_residual(n, nullptr, weights, 0, nullptr, const_cast<double *>(r), coarse);
}

double KernelSet::add_differences(int /*n*/, Stencils /*stencils*/, const double * /*x*/, double * /*y*/) const
{
  throw std::logic_error("these kernels were written before the difference form, and lack it");
}

const ElementKernels *KernelSet::of_degree(int /*degree*/) const
{
  return nullptr;
}

const Passes<float> *KernelSet::in_single_precision(int /*degree*/) const
{
  return nullptr;
}
} // namespace strata::kernels
