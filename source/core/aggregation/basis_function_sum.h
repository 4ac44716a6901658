#pragma once

#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
/// A hierarchy that applies B = sum_l I_l S_l I_l' with no sweep from level to level. Each coarse basis function
/// f, a column of I_l, is a task of its own: it takes its inner product with the residual, and then adds its
/// multiple to the result. The tasks of all levels form one parallel loop. This is Algorithm 2 of Frankova, Mandel
/// and Vanek. It costs O(N) on every level, where the sweep costs O(N) in all.
class BasisFunctionHierarchy final : public Hierarchy
{
public:
  BasisFunctionHierarchy(const AggregationLevels &levels, unsigned n_threads);

  std::unique_ptr<Preconditioner> additive_sum(std::vector<LevelScaling> scalings) const override;

private:
  std::vector<std::shared_ptr<const MatrixLevel>> matrix_levels;
  unsigned n_threads;
};
} // namespace strata
