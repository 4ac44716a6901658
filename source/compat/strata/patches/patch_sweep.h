#pragma once

// Superseded by Hierarchy::additive_sum().

#include <strata/multilevel/additive_sweep.h>
#include <strata/patches/patch_level.h>
#include <strata/patches/patch_weights.h>

namespace strata
{
/// The additive sweep with diagonal scalings on the levels inside the patches.
class PatchSweep final : public Preconditioner
{
public:
  /// The levels from this index on are InnerLevels, with diagonal scalings. The one before is the CornerLevel.
  PatchSweep(const Levels &levels, std::vector<LevelScaling> scalings, std::size_t first_inner_level);

  void apply(const Vector &residual, Vector &result) const override { sum->apply(residual, result); }

  unsigned n_levels() const override { return sum->n_levels(); }

  std::optional<std::uint64_t> n_level_nodes() const override { return sum->n_level_nodes(); }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override
  {
    return sum->fused_cg_steps(matrix);
  }

private:
  std::unique_ptr<Preconditioner> sum;
};
} // namespace strata
