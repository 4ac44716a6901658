#pragma once

#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// A residual and a correction on each level, and the way from one level to the next.
///
/// This is the one place that minds the scopes. Levels that have one are not each the source of the next: together
/// they make up the whole degree-1 space, which is the caller's, or lies below a level of a higher degree. So
/// residuals enter on the way down, and values are collected at the top. The sweep and the V-cycle see none of it.
class LevelVectors
{
public:
  explicit LevelVectors(Levels all_levels);

  /// Both vectors belong to the finest space, and are used until end().
  void begin(const Vector &residual, Vector &result);

  const Vector &residual(const std::size_t l) const { return is_callers(l) ? *given : residuals[l]; }

  Vector &correction(const std::size_t l) { return is_callers(l) ? *wanted : corrections[l]; }

  /// Makes residual(l - 1) from a residual on level l.
  void restrict(std::size_t l, const Vector &fine);

  /// Embeds correction(l - 1) in level l.
  void prolongate(std::size_t l, Vector &fine);

  /// Makes the result from the corrections.
  void end() const;

  const Levels levels;

private:
  bool is_callers(const std::size_t l) const { return l + 1 == levels.size() && levels[l]->scope() == nullptr; }

  /// Whether the levels below this one have scopes, and it has none.
  bool stands_on_whole(const std::size_t l) const
  {
    return levels[l]->scope() == nullptr && levels[l - 1]->scope() != nullptr;
  }

  void collect(Vector &whole) const;

  const Vector *given = nullptr;
  Vector *wanted = nullptr;
  std::vector<Vector> residuals, corrections;
  /// Unless they are the caller's.
  Vector whole_residual, whole_correction;
};

/// What a multiplicative cycle runs on: the levels from the first that has unknowns.
struct CycleLevels
{
  CycleLevels(const Levels &all_levels, const CoarseSolver &coarse_solver);

  Levels levels;
  /// Of the first of them. Null if that is not the coarsest, or there is no coarse solver.
  std::unique_ptr<Operator> inverse;
};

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
