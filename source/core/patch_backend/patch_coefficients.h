#pragma once

#include "patches/patch_space.h"

#include <strata/problem/coefficients.h>

namespace strata
{
/// omega and c on the finest cells of one patch. Either has a single value if it is the same in all cells.
struct PatchCoefficients
{
  /// With the capacity too, if that is asked for. An omega that uses u has it by cell, unless that is empty.
  PatchCoefficients(const Coefficients &coefficients, const CurvedCell &patch, Label material,
                    const PatchTiling &tiling, bool with_capacity, const std::vector<CellSolution> &solution = {});

  bool are_constant() const { return diffusion.size() == 1 && reaction.size() == 1 && anisotropy.size() <= 1; }

  std::vector<double> diffusion, reaction;
  /// Empty where they are not wanted, or omega is a scalar.
  std::vector<double> capacity;
  std::vector<CoefficientTensor> anisotropy;
};

/// u on each cell of a patch, at degree 1. The gaps repeat the first cell's.
std::vector<CellSolution> cell_solutions(const PatchSpace &space, std::size_t slot, const Vector &u);
} // namespace strata
