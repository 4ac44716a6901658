#pragma once

#include <vector>

namespace strata
{
enum class InstructionSet
{
  /// The widest that the processor has.
  automatic,
  portable,
  avx2,
  avx512
};

/// Those that this processor runs, the widest last.
std::vector<InstructionSet> available_instruction_sets();

bool is_available(InstructionSet instruction_set);

namespace kernels
{
class KernelSet;
}

const kernels::KernelSet &kernels_for(InstructionSet instruction_set, unsigned dimension, bool is_simplex = false);
} // namespace strata
