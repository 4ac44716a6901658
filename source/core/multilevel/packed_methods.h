#pragma once

#include <strata/multilevel/v_cycle.h>

// The sweep and the V-cycle for levels that are all sparse matrices. packed_levels.h says what makes them fast.

namespace strata
{
/// Whether each is a MatrixLevel.
bool are_sparse(const Levels &levels);

/// The inverse from a CoarseSolver. Unlike a rule's own operator it needs nothing of its level, which can be let
/// go.
struct CoarseInverse final : Operator
{
  explicit CoarseInverse(std::unique_ptr<Operator> inverse) : inverse(std::move(inverse)) {}

  void apply(const Vector &x, Vector &result) const override { inverse->apply(x, result); }

  std::unique_ptr<Operator> inverse;
};

/// What AdditiveSweep does. Only the coarsest scaling may be other than diagonal.
std::unique_ptr<Preconditioner> make_packed_sum(const Levels &levels, std::vector<LevelScaling> scalings,
                                                Precision precision);

/// The inverse is that of the coarsest level, or null to smooth it.
std::unique_ptr<Preconditioner> make_packed_cycle(const Levels &levels, std::unique_ptr<Operator> inverse,
                                                  const Smoothing &smoothing, Precision precision);
} // namespace strata
