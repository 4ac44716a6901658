#pragma once

#include "patches/kernels.h"

// How a KernelSet finds the kernels of its instruction set that are compiled apart. Lines have none of them, and
// get null.

namespace strata::kernels::STRATA_INSTRUCTION_SET
{
const HighOrderKernels *high_order_kernels(int dimension, int degree, Below below);

namespace single
{
const Passes<float> *linear_passes(int dimension, bool is_simplex);
const Passes<float> *high_order_passes(int dimension, int degree, Below below);
} // namespace single
} // namespace strata::kernels::STRATA_INSTRUCTION_SET
