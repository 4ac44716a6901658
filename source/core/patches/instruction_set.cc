#include "base/ranges.h"
#include "patches/kernels.h"

#include <strata/patches/instruction_set.h>

#include <stdexcept>

namespace strata
{
std::vector<InstructionSet> available_instruction_sets()
{
  std::vector<InstructionSet> sets{InstructionSet::portable};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    sets.push_back(InstructionSet::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("fma"))
    sets.push_back(InstructionSet::avx512);
#endif
  return sets;
}

bool is_available(const InstructionSet instruction_set)
{
  const std::vector<InstructionSet> sets = available_instruction_sets();
  return instruction_set == InstructionSet::automatic || boost::count(sets, instruction_set) > 0;
}

const kernels::KernelSet &kernels_for(const InstructionSet instruction_set, const unsigned dimension,
                                      const bool is_simplex)
{
  if (!is_available(instruction_set))
    throw std::invalid_argument("this processor lacks the instruction set");
  switch (instruction_set == InstructionSet::automatic ? available_instruction_sets().back() : instruction_set)
  {
#ifdef __x86_64__
  case InstructionSet::avx512:
    return kernels::avx512::kernel_set(dimension, is_simplex);
  case InstructionSet::avx2:
    return kernels::avx2::kernel_set(dimension, is_simplex);
#endif
  default:
    return kernels::portable::kernel_set(dimension, is_simplex);
  }
}
} // namespace strata
