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

InstructionSet fastest_of(const std::vector<InstructionSet> &available, const unsigned degree)
{
  // Twice the lanes double the room that a higher degree works in, which then outgrows the caches.
  const bool has_avx2 = boost::count(available, InstructionSet::avx2) > 0;
  return degree > 1 && has_avx2 ? InstructionSet::avx2 : available.back();
}

const kernels::KernelSet &kernels_for(const InstructionSet instruction_set, const CellType type,
                                      const unsigned degree)
{
  const unsigned dimension = type.dimension;
  const bool is_simplex = !type.is_cube();
  if (!is_available(instruction_set))
    throw std::invalid_argument("this processor lacks the instruction set");
  switch (instruction_set == InstructionSet::automatic ? fastest_of(available_instruction_sets(), degree)
                                                       : instruction_set)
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
