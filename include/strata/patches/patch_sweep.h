#pragma once

#include <strata/multilevel/additive_sweep.h>
#include <strata/patches/patch_level.h>
#include <strata/patches/patch_weights.h>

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
  /// The levels from this index on are InnerLevels, with diagonal scalings. The one before is the CornerLevel.
  PatchSweep(const Levels &levels, std::vector<LevelScaling> scalings, std::size_t first_inner_level);

  void apply(const Vector &residual, Vector &result) const override;

  unsigned n_levels() const override { return count_occupied(levels); }

  std::optional<std::uint64_t> n_level_nodes() const override { return count_nodes(levels); }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override;

private:
  class FusedSteps;

  struct Stage
  {
    const PatchSpace &space;
    PatchWeights weights;
    /// The level below.
    const PatchSpace &coarser;
    /// On that level: first its residual, and then its correction.
    mutable Vector below;

    double *below_in_batch(const std::size_t b) const { return coarser.batch(below, b); }
  };

  /// Restricts a batch's partial sums from the level below the finest on. Returns what the interior nodes of those
  /// levels add to r'Br.
  double descend(std::size_t b) const;

  /// Completes the partial sums of all levels below the finest, together with those of the finest if there are
  /// any.
  void complete_sums(Vector *finest_partial_sums) const;

  /// Applies B on the patch mesh and below. Returns this rank's part of what that adds to r'Br.
  double correct_corners() const;

  /// Adds up a batch's corrections as far as the level below the finest, and returns them.
  const double *ascend(std::size_t b) const;

  Levels levels;
  const PatchLevel &finest;
  /// Coarsest first.
  std::vector<Stage> stages;
  std::unique_ptr<AdditiveSweep> trunk_sweep;
  mutable Vector corner_correction;
};
} // namespace strata
