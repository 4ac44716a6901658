#pragma once

#include <strata/mesh/cell.h>

#include <vector>

namespace strata
{
enum class InstructionSet
{
  /// The widest that the processor has, but no more than AVX2 above degree 1.
  automatic,
  portable,
  avx2,
  avx512
};

/// Those that this processor runs, the widest last.
std::vector<InstructionSet> available_instruction_sets();

bool is_available(InstructionSet instruction_set);

/// What `automatic` means among those.
InstructionSet fastest_of(const std::vector<InstructionSet> &available, unsigned degree);

namespace kernels
{
class KernelSet;
}

const kernels::KernelSet &kernels_for(InstructionSet instruction_set, CellType type, unsigned degree);
} // namespace strata
