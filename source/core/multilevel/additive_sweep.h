#pragma once

#include <strata/multilevel/hierarchy.h>

namespace strata
{
class LevelVectors;

/// B = sum_l P_l S_l P_l' on any levels, in O(N): one sweep down that restricts the residual to every level, and
/// one up that adds the scaled residuals.
class AdditiveSweep final : public Preconditioner
{
public:
  AdditiveSweep(Levels levels, std::vector<LevelScaling> scalings);

  void apply(const Vector &residual, Vector &result) const override;

  unsigned n_levels() const override { return count_occupied(levels); }

  std::optional<std::uint64_t> n_level_nodes() const override { return count_nodes(levels); }

private:
  Levels levels;
  std::vector<LevelScaling> scalings;
  std::shared_ptr<LevelVectors> vectors;
  /// For the levels whose scaling is not diagonal.
  mutable std::vector<Vector> scaled;
};
} // namespace strata
