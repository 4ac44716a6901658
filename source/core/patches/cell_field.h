#pragma once

#include "patches/patch_space.h"

#include <vector>

namespace strata
{
/// A number for each cell of one level, by batch. A batch whose patches are each constant stores one value a lane.
class CellField
{
public:
  CellField(PatchSpacePtr space, double constant);

  /// By slot: the values of a patch's cells, or a single one for all.
  CellField(PatchSpacePtr space, const std::function<const std::vector<double> &(std::size_t)> &values_in_slot);

  kernels::Field in_batch(std::size_t b) const;

  /// The means over the cells of the level below.
  CellField averaged(PatchSpacePtr coarser) const;

  /// On the level whose cells are the patches.
  double of_patch(std::size_t slot) const;

private:
  PatchSpacePtr space;
  std::vector<Vector> batches;
};

/// (density, psi_i), with each patch's part in its copies. It does not communicate.
Vector integrals_by_patch(const PatchSpace &space, const CellField &density, bool is_axisymmetric);
} // namespace strata
