#pragma once

#include <strata/multilevel/additive_sweep.h>
#include <strata/patches/patch_level.h>

namespace strata
{
/// The additive sweep with diagonal scalings on the levels inside the patches.
///
/// While the copies of a shared node hold partial sums, restriction needs no communication. So the sweep goes down
/// through all these levels first, and one exchange then completes them all. It also merges with CG into two
/// passes over the finest level, since r'Br = sum_l r_l' S_l r_l is known before the way up.
class PatchSweep final : public Preconditioner
{
public:
  /// The levels from this index on are LatticeLevels, with diagonal scalings. The one before is the CornerLevel.
  PatchSweep(const Levels &levels, std::vector<LevelScaling> scalings, std::size_t first_lattice_level);

  void apply(const Vector &residual, Vector &result) const override;

  unsigned n_levels() const override { return count_occupied(levels); }

  std::optional<std::uint64_t> n_level_nodes() const override { return count_nodes(levels); }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override;

private:
  class FusedSteps;

  struct Stage
  {
    /// Keeps only one weight for each class in the batches where that says it all.
    Stage(const PatchSpace &space, const Vector &weights);

    kernels::Weights weights(const std::size_t b) const
    {
      return {batch_weights[b].data(), batch_weights[b].size() < space->batch_size()};
    }

    const PatchSpace *space;
    std::vector<Vector> batch_weights;
  };

  /// Given partial sums on the level below the finest, restricts them further, and completes them together with
  /// those of the finest level, if there are any.
  void descend(Vector *finest_partial_sums) const;

  /// Applies B on the patch mesh and below. Returns this rank's part of r'Br from all levels but the finest, if
  /// asked.
  double correct_corners(bool with_product) const;

  /// Adds up the corrections as far as the level below the finest, and returns them.
  const Vector &ascend() const;

  const PatchSpace &space_below(const std::size_t stage) const
  {
    return stage == 0 ? corner_space : *stages[stage - 1].space;
  }

  Levels levels;
  const PatchLevel &finest;
  const PatchSpace &corner_space;
  std::vector<Stage> stages;
  std::unique_ptr<AdditiveSweep> trunk_sweep;
  /// below[s] is on the level under stage s: first its residual, and then its correction.
  mutable std::vector<Vector> below;
  mutable Vector corner_correction;
};
} // namespace strata
