#pragma once

#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
/// For each level, sigma_l: a bound of x'Ax / x'Wx over its space, which never grows towards the coarser levels.
/// For the model problem it is 9^(1-l), which is a bound up to a common factor. Otherwise it is estimated.
std::vector<double> spectral_bounds(const AggregationLevels &levels);

enum class GramInverse
{
  diagonal,
  exact
};

/// The scalings of B = sum_l (1/sigma_l - 1/sigma_(l-1)) I_l D_l^-1 I_l', where 1/sigma_0 = 0 and D_l is the Gram
/// matrix or its diagonal. With the Gram matrix, each term is a multiple of the projection onto its level.
std::vector<LevelScaling> sa_bpx_scalings(const AggregationLevels &levels, GramInverse inverse);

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
