#pragma once

#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
/// Aggregation for a matrix whose values change. It keeps its prolongators for as long as they are good.
class KeptAggregation
{
public:
  /// The method is the cycle if the settings are for Gauss-Seidel, and else multilevel diagonal scaling.
  explicit KeptAggregation(GraphSettings settings) : settings(std::move(settings)) {}

  /// Each matrix has the unknowns of the first. Collective.
  AggregationLevels coarsen(const SparseMatrixPtr &matrix, bool is_singular);

  /// On the latest levels. If they have no unknowns, it may return null. Collective.
  std::unique_ptr<Preconditioner> make_method(const AggregationLevels &levels, Precision precision) const;

  /// Whether the latest levels have needed only the Galerkin products.
  bool has_kept_levels = false;
  GraphSettings settings;

private:
  std::vector<SparseMatrixPtr> prolongators;
  /// Of the matrix that they were made for.
  std::vector<float> fingerprint;
  std::uint64_t pattern = 0;
};
} // namespace strata
