#pragma once

#include "algebra/halo.h"
#include "patches/patch_space.h"

namespace strata
{
/// A patch that a caller has found in a mesh of its own.
struct GivenPatch
{
  Cell cell;
  /// A number for each node of its tiling. All patches that have a node give it the same one.
  std::vector<GlobalIndex> labels;
  /// The unknown of each node, or a negative number if its value is fixed.
  std::vector<GlobalIndex> unknowns;
};

/// The space on such patches, and the way between its vectors and those of the caller's unknowns. An unknown need
/// not be on the rank of its patches. All functions are collective.
///
/// A face whose nodes are all fixed is a Dirichlet face. Other fixed nodes are *strays*: the space counts them as
/// unknowns, and their values are dropped on the way back.
class GivenPatches
{
public:
  /// The patches are this rank's, and keep their order as slots.
  GivenPatches(const std::vector<GivenPatch> &patches, const PatchTiling &tiling,
               std::shared_ptr<const Partition> unknowns);

  const PatchSpacePtr &space() const { return patch_space; }

  const Partition &unknowns() const { return *partition; }

  bool has_strays() const { return patch_space->n_unknowns() != partition->n_unknowns(); }

  /// The unknowns of other ranks on this one's patches.
  const Halo &halo() const { return *ghosts; }

  /// The unknown at a place in the space's vectors, as LocalColumns counts it. Negative if there is none.
  int column_at(const std::size_t place) const { return columns[place]; }

  /// The values of this rank's unknowns stand at these positions of an array.
  void to_patches(const double *values, const std::vector<int> &positions, Vector &x) const;
  void from_patches(const Vector &x, const std::vector<int> &positions, double *values) const;

private:
  std::shared_ptr<const Partition> partition;
  PatchSpacePtr patch_space;
  std::optional<Halo> ghosts;
  Buffer<int> columns;
  /// For each column, the place of the copy that counts, if that is on this rank.
  std::vector<MeshIndex> owned_copies;
};
} // namespace strata
