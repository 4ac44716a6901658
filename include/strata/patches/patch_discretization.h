#pragma once

#include <strata/discretization/discretization.h>
#include <strata/patches/instruction_set.h>

#include <optional>

namespace strata
{
struct PatchOptions
{
  InstructionSet instruction_set = InstructionSet::automatic;
  /// The level whose cells are the patches, if not the one that looks fastest. It lies between the coarsest level
  /// and the finest, and at most 8 below that. Results do not depend on it.
  std::optional<unsigned> patch_level = {};
  /// Above 1 only for quadrilaterals and hexahedra, and at most 4. A patch may then have no more than 257 nodes a
  /// side.
  unsigned degree = 1;
};

/// Elements on a mesh that is refined only as far as the patches. The finer levels are tilings inside
/// them, with no cell objects and no index arrays. An unrefined mesh of degree 1 has none, and gets a sparse
/// matrix.
std::unique_ptr<Discretization> make_patch_discretization(const DiscretizationInput &input,
                                                          const PatchOptions &options = {});
} // namespace strata
